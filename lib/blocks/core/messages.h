// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/frame_layout.h>
#include <gnuradio/declip/kernel/amplifier.h>
#include <gnuradio/declip/kernel/hoc.h>
#include <gnuradio/declip/kernel/index_modulation.h>
#include <gnuradio/declip/kernel/unfolded.h>
#include <gnuradio/digital/constellation.h>
#include <pmt/pmt.h>

#include <string>

// Converts the PMTs of messages and tags to setters' arguments. Each function throws
// std::invalid_argument for a value of the wrong kind, and calls the value `name` in the message.
namespace gr::declip::messages {

//! Takes a boolean, or an integer, where 0 is false.
bool to_bool(const char* name, const pmt::pmt_t& value);

//! Takes any real number with a whole value.
int to_int(const char* name, const pmt::pmt_t& value);

//! Takes a real number or an integer.
double to_double(const char* name, const pmt::pmt_t& value);

//! The same as to_double(), but nil gives no value.
std::optional<double> to_optional_double(const char* name, const pmt::pmt_t& value);

//! Takes a symbol, which is what a Python string becomes.
std::string to_word(const char* name, const pmt::pmt_t& value);

//! Takes what the object's as_pmt() returns, as do the functions below for their objects.
kernel::index_scheme::sptr to_scheme(const char* name, const pmt::pmt_t& value);
frame_layout::sptr to_layout(const char* name, const pmt::pmt_t& value);
kernel::unfolded_model::sptr to_unfolded_model(const char* name, const pmt::pmt_t& value);

//! Nil gives a null pointer.
kernel::hoc_model::sptr to_hoc_model(const char* name, const pmt::pmt_t& value);
kernel::amplifier::sptr to_amplifier(const char* name, const pmt::pmt_t& value);

//! Takes one amplifier, or a vector or tuple of them.
std::vector<kernel::amplifier::sptr> to_amplifiers(const char* name, const pmt::pmt_t& value);
digital::constellation_sptr to_constellation(const char* name, const pmt::pmt_t& value);

//! Takes a uniform vector of floating-point or complex values, or a vector or tuple of numbers. Nil
//! gives an empty vector.
std::vector<gr_complex> to_complex_vector(const char* name, const pmt::pmt_t& value);

//! The size that to_complex_vector() would give.
size_t vector_length(const char* name, const pmt::pmt_t& value);

//! to_complex_vector() into `out`, which has room for vector_length() values. It allocates nothing,
//! and so suits tags in work().
void copy_vector(const char* name, const pmt::pmt_t& value, gr_complex* out);

//! The keys and values of a dictionary, in the order they were added, or of one (key . value) pair.
std::vector<std::pair<std::string, pmt::pmt_t>> entries(const pmt::pmt_t& message);

} // namespace gr::declip::messages
