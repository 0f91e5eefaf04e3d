// SPDX-License-Identifier: GPL-3.0-or-later
// What the bindings of canceller_vcvc and of its kernel share.
#pragma once

#include "core/common.h"

#include "require.h"

#include <gnuradio/declip/kernel/frame_canceller.h>

#include <variant>

namespace gr::declip::bindings {

//! An amplifier, or the word "learn".
using amplifier_choice = std::variant<kernel::amplifier::sptr, std::string>;

//! Returns null for "learn", as the kernel's settings have it.
inline kernel::amplifier::sptr given_amplifier(const amplifier_choice& choice)
{
    const auto* const word = std::get_if<std::string>(&choice);
    if (word ? *word != "learn" : !std::get<0>(choice))
        refuse("amplifier is ",
               word ? "'" + *word + "'" : "None",
               "; it must be an amplifier or \"learn\"");
    return word ? nullptr : std::get<0>(choice);
}

inline py::dict to_dict(const kernel::frame_canceller_report& report)
{
    return py::dict("state"_a = report.state,
                    "cancelling"_a = report.cancelling,
                    "evm_before_db"_a = report.evm_before_db,
                    "evm_after_db"_a = report.evm_after_db,
                    "ibo_db"_a = report.ibo_db,
                    "drive_db"_a = report.drive_db,
                    "gain_db"_a = report.gain_db,
                    "phase_deg"_a = report.phase_deg,
                    "model_fft_len"_a = report.model_fft_len,
                    "symbols"_a = report.symbols,
                    "changed_symbols"_a = report.changed_symbols,
                    "iterations"_a = report.iterations);
}

} // namespace gr::declip::bindings
