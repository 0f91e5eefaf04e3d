// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include <gnuradio/declip/kernel/burst.h>

// The settings of both ends, from the attributes of a declip.burst_link.
namespace gr::declip::bindings {

template <class T>
T field(const py::object& link, const char* name)
{
    if (!py::hasattr(link, "max_packet_bytes"))
        throw py::value_error("link is " + py::repr(link).cast<std::string>() +
                              "; it must be a burst_link");
    try {
        return link.attr(name).cast<T>();
    } catch (const py::cast_error&) {
        throw py::value_error(std::string(name) + " is " +
                              py::repr(link.attr(name)).cast<std::string>() +
                              "; it must be of the type that burst_link states");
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
             field<int>(link, "max_packet_bytes") };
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
    if (!value.is_none() && !py::str("learn").equal(value))
        throw py::value_error("amplifier is " + py::repr(value).cast<std::string>() +
                              "; it must be a model, \"learn\" or None");
    return { nullptr, !value.is_none() };
}

inline kernel::burst_demodulator_settings demodulator_of(const py::object& link)
{
    using method = kernel::burst_method;
    static const std::map<std::string, method> methods{
        { "none", method::cnc }, { "cnc", method::cnc }, { "dar", method::dar },
        { "ep", method::ep },    { "hoc", method::hoc }, { "coded", method::coded }
    };
    const auto name = field<std::string>(link, "_method");
    const auto [amplifier, learns] = amplifier_of(link.attr("amplifier"));
    return { format_of(link),
             methods.at(name),
             field<int>(link, "_iterations"),
             amplifier,
             learns,
             field<std::optional<kernel::hoc_model::sptr>>(link, "hoc").value_or(nullptr),
             field<int>(link, "decoder_iterations"),
             field<int>(link, "repair_bits") };
}

} // namespace gr::declip::bindings
