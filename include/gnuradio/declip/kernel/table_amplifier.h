// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/amplifier.h>

namespace gr::declip::kernel {

/*!
 * \brief A memoryless amplifier given by measured AM/AM and AM/PM curves.
 *
 *     y = output_amplitude(|x|) exp(j (arg x + phase(|x|)))
 *
 * Both curves join the table's rows by straight lines, the phase the short way round the circle.
 * Below the first row the gain is constant. Beyond the last row the output amplitude and the phase
 * shift are constant. apply() interpolates the complex gain between 4097 evenly spaced amplitudes,
 * so finer detail is smoothed.
 */
class DECLIP_API table_amplifier : public amplifier
{
public:
    /*!
     * \param input_amplitudes At least two amplitudes |x|, linear and strictly rising.
     * \param output_amplitudes The amplitude |y| for each of them. An input of 0 must give 0.
     * \param phases_deg The phase shift for each of them, in degrees. Empty means no AM/PM.
     * \param input_power The mean input power at which blocks on carriers drive the model.
     * \throws std::invalid_argument if an argument breaks these rules, the sizes differ, or an
     *         amplitude is not from 0 to 1e15.
     */
    table_amplifier(std::vector<double> input_amplitudes,
                    std::vector<double> output_amplitudes,
                    std::vector<double> phases_deg = {},
                    double input_power = 1.0);

    //! The input amplitude of each row.
    const std::vector<double>& input_amplitudes() const { return d_inputs; }

    //! The output amplitude of each row.
    const std::vector<double>& output_amplitudes() const { return d_outputs; }

    //! The phase shift of each row, in degrees. Zeros if none were given.
    const std::vector<double>& phases_deg() const { return d_phases_deg; }

    void apply(const_planar in, planar out, size_t n) const override;

    /*!
     * \brief The saturation level of a curve that is about linear and then levels off.
     *
     * The gain's magnitude is the curve's highest, and the amplitude is the highest output over
     * that magnitude. The level is empty if the output falls by 1 dB after its peak, if the last
     * 2 dB of the table's inputs raise the output by 0.5 dB, or if the gain below half of that
     * amplitude stays 1 dB under its highest value.
     */
    std::optional<saturation_level> saturation() const override;

private:
    void check() const;
    gr_complexd gain_at(double amplitude) const;

    std::vector<double> d_inputs;
    std::vector<double> d_outputs;
    std::vector<double> d_phases_deg;
    //! The gain at evenly spaced input amplitudes, from 0 to the last row.
    std::vector<float> d_gain_re;
    std::vector<float> d_gain_im;
};

} // namespace gr::declip::kernel
