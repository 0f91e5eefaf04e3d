// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/core/messages.h"

#include "require.h"

#include <algorithm>
#include <limits>

namespace gr::declip::messages {
namespace {

//! Refuses a value of the wrong kind, and shows its start, since a vector may be very long.
[[noreturn]] void refuse_kind(const char* name, const pmt::pmt_t& value, const char* wanted)
{
    refuse(name, " is ", pmt::write_string(value).substr(0, 60), "; it must be ", wanted);
}

//! PMT's `any` is Boost's in some releases and the standard one in others. This declaration lets
//! any_cast<T>() parse as a template, so that argument-dependent lookup finds the right one.
template <class T>
void any_cast();

//! The shared pointer that an object's as_pmt() wrapped.
template <class Pointer>
Pointer to_object(const char* name, const pmt::pmt_t& value, const char* wanted)
{
    if (pmt::is_any(value)) {
        const auto held = pmt::any_ref(value);
        if (const Pointer* object = any_cast<Pointer>(&held))
            return *object;
    }
    refuse_kind(name, value, wanted);
}

//! Copies a uniform vector of T to complex values.
template <class T>
void convert(const pmt::pmt_t& value, gr_complex* out)
{
    size_t bytes = 0;
    const T* in = static_cast<const T*>(pmt::uniform_vector_elements(value, bytes));
    std::transform(in, in + bytes / sizeof(T), out, [](T x) { return gr_complex(x); });
}

//! Whether a value is a (key . value) pair with a symbol as its key.
bool is_entry(const pmt::pmt_t& value)
{
    return pmt::is_pair(value) && pmt::is_symbol(pmt::car(value));
}

} // namespace

double to_double(const char* name, const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return pmt::to_uint64(value);
    if (!pmt::is_real(value) && !pmt::is_integer(value))
        refuse_kind(name, value, "a real number");
    return pmt::to_double(value);
}

bool to_bool(const char* name, const pmt::pmt_t& value)
{
    if (!pmt::is_bool(value) && !pmt::is_integer(value))
        refuse_kind(name, value, "true or false");
    return pmt::is_bool(value) ? pmt::to_bool(value) : pmt::to_long(value) != 0;
}

// The Qt widgets send whole numbers as doubles.
int to_int(const char* name, const pmt::pmt_t& value)
{
    const double number = to_double(name, value);
    if (number != std::floor(number) || std::abs(number) > std::numeric_limits<int>::max())
        refuse_kind(name, value, "a whole number");
    return static_cast<int>(number);
}

std::optional<double> to_optional_double(const char* name, const pmt::pmt_t& value)
{
    return pmt::is_null(value) ? std::nullopt : std::optional(to_double(name, value));
}

std::string to_word(const char* name, const pmt::pmt_t& value)
{
    if (!pmt::is_symbol(value))
        refuse_kind(name, value, "a word");
    return pmt::symbol_to_string(value);
}

kernel::index_scheme::sptr to_scheme(const char* name, const pmt::pmt_t& value)
{
    return to_object<kernel::index_scheme::sptr>(name, value, "a scheme's as_pmt()");
}

frame_layout::sptr to_layout(const char* name, const pmt::pmt_t& value)
{
    return to_object<frame_layout::sptr>(name, value, "a frame layout's as_pmt()");
}

kernel::unfolded_model::sptr to_unfolded_model(const char* name, const pmt::pmt_t& value)
{
    return to_object<kernel::unfolded_model::sptr>(name, value, "an unfolded model's as_pmt()");
}

kernel::hoc_model::sptr to_hoc_model(const char* name, const pmt::pmt_t& value)
{
    return pmt::is_null(value)
               ? nullptr
               : to_object<kernel::hoc_model::sptr>(name, value, "a HOC model's as_pmt()");
}

kernel::amplifier::sptr to_amplifier(const char* name, const pmt::pmt_t& value)
{
    return to_object<kernel::amplifier::sptr>(name, value, "an amplifier's as_pmt()");
}

std::vector<kernel::amplifier::sptr> to_amplifiers(const char* name, const pmt::pmt_t& value)
{
    if (!pmt::is_vector(value) && !pmt::is_tuple(value))
        return { to_amplifier(name, value) };
    const pmt::pmt_t tuple = pmt::to_tuple(value);
    std::vector<kernel::amplifier::sptr> models;
    for (size_t i = 0; i < pmt::length(tuple); ++i)
        models.push_back(to_amplifier(name, pmt::tuple_ref(tuple, i)));
    return models;
}

digital::constellation_sptr to_constellation(const char* name, const pmt::pmt_t& value)
{
    return to_object<digital::constellation_sptr>(name, value, "a constellation's as_pmt()");
}

size_t vector_length(const char* name, const pmt::pmt_t& value)
{
    if (pmt::is_null(value))
        return 0;
    if (!pmt::is_uniform_vector(value) && !pmt::is_vector(value) && !pmt::is_tuple(value))
        refuse_kind(name, value, "a vector of complex numbers");
    return pmt::length(value);
}

void copy_vector(const char* name, const pmt::pmt_t& value, gr_complex* out)
{
    const size_t length = vector_length(name, value);
    if (length == 0)
        return;
    if (pmt::is_c32vector(value))
        return convert<gr_complex>(value, out);
    if (pmt::is_c64vector(value))
        return convert<gr_complexd>(value, out);
    if (pmt::is_f32vector(value))
        return convert<float>(value, out);
    if (pmt::is_f64vector(value))
        return convert<double>(value, out);
    if (pmt::is_uniform_vector(value))
        refuse_kind(name, value, "a vector of floating-point or complex numbers");
    for (size_t i = 0; i < length; ++i) {
        const pmt::pmt_t element =
            pmt::is_tuple(value) ? pmt::tuple_ref(value, i) : pmt::vector_ref(value, i);
        out[i] = pmt::is_complex(element) ? pmt::to_complex(element) : to_double(name, element);
    }
}

std::vector<gr_complex> to_complex_vector(const char* name, const pmt::pmt_t& value)
{
    std::vector<gr_complex> result(vector_length(name, value));
    copy_vector(name, value, result.data());
    return result;
}

std::vector<std::pair<std::string, pmt::pmt_t>> entries(const pmt::pmt_t& message)
{
    std::vector<std::pair<std::string, pmt::pmt_t>> result;
    pmt::pmt_t rest = is_entry(message) ? pmt::list1(message) : message;
    for (; pmt::is_pair(rest) && is_entry(pmt::car(rest)); rest = pmt::cdr(rest))
        result.emplace_back(pmt::symbol_to_string(pmt::caar(rest)), pmt::cdar(rest));
    if (!pmt::is_null(rest))
        refuse_kind("the message", message, "a dictionary or a (key . value) pair");
    // A dictionary lists its newest key first.
    std::reverse(result.begin(), result.end());
    return result;
}

} // namespace gr::declip::messages
