// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/kernel/table_amplifier.h>

#include "kernel/amplifiers/saturation.h"
#include "require.h"
#include "simd/envelope.h"

#include <algorithm>

namespace gr::declip::kernel {
namespace {

/*!
 * The rows of a measured table may be unevenly spaced, so the complex gain is resampled at this
 * many equal steps of amplitude, in which the vector code needs no search. Interpolating between
 * the steps rounds each corner of the curve over one step. The value was set by judgement: the
 * resampled gains take 32 KiB.
 */
constexpr int steps = 4096;

} // namespace

table_amplifier::table_amplifier(std::vector<double> input_amplitudes,
                                 std::vector<double> output_amplitudes,
                                 std::vector<double> phases_deg,
                                 double input_power)
    : amplifier(input_power),
      d_inputs(std::move(input_amplitudes)),
      d_outputs(std::move(output_amplitudes)),
      d_phases_deg(std::move(phases_deg))
{
    if (d_phases_deg.empty())
        d_phases_deg.resize(d_inputs.size());
    check();
    for (int i = 0; i <= steps + 1; ++i) {
        // The gain at zero is 0 / 0, so take it just above. The entry past the end repeats the
        // last, for the interpolation to read.
        const gr_complexd gain =
            gain_at(d_inputs.back() * std::clamp<double>(i, 1e-6, steps) / steps);
        d_gain_re.push_back(gain.real());
        d_gain_im.push_back(gain.imag());
    }
}

void table_amplifier::check() const
{
    if (d_inputs.size() < 2)
        refuse("input_amplitudes has ", d_inputs.size(), " values; it must have at least 2");
    require_size("output_amplitudes", d_outputs.size(), d_inputs.size(), "input amplitude");
    require_size("phases_deg", d_phases_deg.size(), d_inputs.size(), "input amplitude");
    require_finite("phases_deg", d_phases_deg);
    for (size_t i = 0; i < d_inputs.size(); ++i) {
        require_range("a value in input_amplitudes", d_inputs[i], 0.0, 1e15);
        require_range("a value in output_amplitudes", d_outputs[i], 0.0, 1e15);
        if (i > 0 && d_inputs[i] <= d_inputs[i - 1])
            refuse("input_amplitudes[",
                   i,
                   "] is ",
                   d_inputs[i],
                   "; it must be above the one before, ",
                   d_inputs[i - 1]);
    }
    if (d_inputs[0] == 0 && d_outputs[0] != 0)
        refuse("output_amplitudes[0] is ", d_outputs[0], "; it must be 0 for an input of 0");
}

//! Output over input at an input amplitude, with AM/AM and AM/PM each linear between the rows.
gr_complexd table_amplifier::gain_at(double amplitude) const
{
    amplitude = std::max(amplitude, d_inputs.front());
    const size_t high =
        std::upper_bound(d_inputs.begin(), d_inputs.end() - 1, amplitude) - d_inputs.begin();
    const size_t low = high - 1;
    const double share = (amplitude - d_inputs[low]) / (d_inputs[high] - d_inputs[low]);
    const double output = d_outputs[low] + share * (d_outputs[high] - d_outputs[low]);
    // Instruments wrap the phase at 180 degrees, so go the short way round.
    const double phase_deg =
        d_phases_deg[low] + share * std::remainder(d_phases_deg[high] - d_phases_deg[low], 360.0);
    return output / amplitude * std::polar(1.0, phase_deg * M_PI / 180);
}

void table_amplifier::apply(const_planar in, planar out, size_t n) const
{
    simd::table_gain(in, out, n, d_inputs.back(), { d_gain_re.data(), d_gain_im.data() }, steps);
}

std::optional<amplifier::saturation_level> table_amplifier::saturation() const
{
    return saturation_of(*this);
}

} // namespace gr::declip::kernel
