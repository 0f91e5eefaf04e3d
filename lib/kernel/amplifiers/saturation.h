// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/table_amplifier.h>

// Finds where a model saturates if its parameters do not say so, as a table's and a polynomial's
// do not. All of this looks at the model's output for an input of constant amplitude.
namespace gr::declip::kernel {

/*!
 * The top of a model's AM/AM curve. A polynomial may rise again after it has turned over, so the
 * curve is followed only until the output has fallen 1 dB below its highest value.
 */
struct curve_peak {
    double output; //!< The highest output amplitude.
    double gain;   //!< The highest ratio of output to input amplitude, up to that output.
    bool falls;    //!< Whether the output falls by 1 dB after its peak.

    //! The input amplitude at which a linear amplifier of that gain would give that output. For a
    //! soft limiter or a Rapp curve this is the saturation amplitude.
    double saturation_amplitude() const { return output / gain; }
};

//! The peak of a table or a polynomial. Empty if the output grows without bound or is always zero.
DECLIP_API std::optional<curve_peak> find_peak(const amplifier& model);

//! What table_amplifier::saturation() returns.
std::optional<amplifier::saturation_level> saturation_of(const table_amplifier& table);

//! Refuses a model that has no saturation(), and says why it has none.
DECLIP_API void require_saturation(const amplifier& model);

} // namespace gr::declip::kernel
