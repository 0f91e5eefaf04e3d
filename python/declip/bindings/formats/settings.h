// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common.h"

#include <gnuradio/declip/kernel/burst.h>

// The settings of both ends, from the attributes of a declip.burst_link.
namespace gr::declip::bindings {

//! Raises the ValueError for a value of the wrong kind, which it quotes in short.
[[noreturn]] inline void
refuse_value(const char* name, const py::handle& value, const char* allowed)
{
    py::module_::import("gnuradio.declip._files.fields").attr("refuse")(name, value, allowed);
    throw std::logic_error("fields.refuse() has returned");
}

template <class T>
T field(const py::object& link, const char* name)
{
    if (!py::hasattr(link, "max_packet_bytes"))
        refuse_value("link", link, "a burst_link");
    try {
        return link.attr(name).cast<T>();
    } catch (const py::cast_error&) {
        refuse_value(name, link.attr(name), "of the type that burst_link states");
    }
}

inline kernel::burst_format format_of(const py::object& link)
{
    return { field<carrier_grid>(link, "grid"),
             labelled_points(field<digital::constellation_sptr>(link, "constellation")),
             field<int>(link, "cp_len"),
             field<int>(link, "window_len"),
             field<std::optional<double>>(link, "ibo_db"),
             field<int>(link, "rounds"),
             field<std::optional<int>>(link, "model_fft_len"),
             field<std::optional<kernel::nr_ldpc>>(link, "code"),
             field<int>(link, "max_packet_bytes"),
             field<bool>(link, "scattered_pilots"),
             field<int>(link, "interleaver_depth") };
}

inline kernel::burst_modulator_settings modulator_of(const py::object& link)
{
    return { format_of(link),
             field<double>(link, "peak"),
             field<std::optional<double>>(link, "headroom_db"),
             field<int>(link, "lead_len"),
             field<int>(link, "tail_len") };
}

//! None, a model, or the word that asks for it to be learned.
inline std::pair<kernel::amplifier::sptr, bool> amplifier_of(const py::object& value)
{
    if (py::isinstance<kernel::amplifier>(value))
        return { value.cast<kernel::amplifier::sptr>(), false };
    if (!value.is_none() && !(py::isinstance<py::str>(value) && py::str("learn").equal(value)))
        refuse_value("amplifier", value, "a model, \"learn\" or None");
    return { nullptr, !value.is_none() };
}

inline kernel::burst_demodulator_settings demodulator_of(const py::object& link)
{
    const auto name = field<std::string>(link, "_method");
    const auto [amplifier, learns] = amplifier_of(link.attr("amplifier"));
    return { format_of(link),
             kernel::burst_method::cnc,
             field<int>(link, "_iterations"),
             amplifier,
             learns,
             field<std::optional<kernel::hoc_model::sptr>>(link, "hoc").value_or(nullptr),
             field<int>(link, "decoder_iterations"),
             field<int>(link, "repair_bits"),
             // A link's "none" is CNC with no iterations, which set_iterations() can raise.
             name == "none" ? "cnc" : name };
}

} // namespace gr::declip::bindings
