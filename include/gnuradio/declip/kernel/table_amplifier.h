// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/amplifier.h>

namespace gr::declip::kernel {

/*!
 * \brief Measured AM/AM and AM/PM curves, joined by straight lines.
 *
 * Below the first row the gain is constant; beyond the last, the output is.
 */
class DECLIP_API table_amplifier : public amplifier
{
public:
    //! `input_amplitudes` must rise. An empty `phases_deg` means no AM/PM.
    table_amplifier(std::vector<double> input_amplitudes,
                    std::vector<double> output_amplitudes,
                    std::vector<double> phases_deg = {},
                    double input_power = 1.0);

    const std::vector<double>& input_amplitudes() const { return d_inputs; }
    const std::vector<double>& output_amplitudes() const { return d_outputs; }
    const std::vector<double>& phases_deg() const { return d_phases_deg; }

    void apply(const_planar in, planar out, size_t n) const override;

private:
    void check() const;
    gr_complexd gain_at(double amplitude) const;

    std::vector<double> d_inputs;
    std::vector<double> d_outputs;
    std::vector<double> d_phases_deg;
    std::vector<float> d_gain_re; //!< At evenly spaced amplitudes.
    std::vector<float> d_gain_im;
};

} // namespace gr::declip::kernel
