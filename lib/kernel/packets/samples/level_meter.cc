// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/samples/level_meter.h"

#include "simd/front_end.h"

namespace gr::declip::kernel {
namespace {

//! The power of white noise over this many samples has a deviation of 0.14 dB.
constexpr int block_len = 1024;
//! So the blocks of a day's noise span under 2 dB, and a ratio of 3 dB is a signal.
constexpr float least_burst_ratio = 2;

} // namespace

void level_meter::update(span<sample_window> antennas)
{
    while (d_position + block_len <= antennas[0].end()) {
        const float energy = add(antennas, block_len);
        d_least_block_energy = std::min(d_least_block_energy, energy);
        d_most_block_energy = std::max(d_most_block_energy, energy);
    }
}

//! Takes in the next samples, and returns their energy.
float level_meter::add(span<sample_window> antennas, size_t count)
{
    float energy = 0;
    for (const sample_window& antenna : antennas) {
        const const_planar samples = antenna.at(d_position);
        const simd::level_sums sums = simd::measure_levels(samples, count);
        energy += sums.energy;
        d_peak_power = std::max(d_peak_power, sums.peak_power);
        for (size_t i = 0; i < d_rails.size(); ++i) {
            const float value = sums.extremes[i];
            if (value > d_rails[i].value)
                d_rails[i] = { value, 0 };
            if (value > 0 && value == d_rails[i].value)
                d_rails[i].count += simd::count_equal(
                    i < 2 ? samples.re : samples.im, i % 2 ? -value : value, count);
        }
    }
    d_energy += energy;
    d_position += count;
    return energy;
}

stream_levels level_meter::levels(span<sample_window> antennas) const
{
    level_meter all = *this;
    all.add(antennas, antennas[0].end() - d_position);
    const double samples = std::max<double>(all.d_position * antennas.size(), 1);
    const double of_i = (all.d_rails[0].count + all.d_rails[1].count) / samples;
    const double of_q = (all.d_rails[2].count + all.d_rails[3].count) / samples;
    // I and Q of an OFDM signal, and of noise, reach their rails independently.
    return { all.d_energy / samples,
             all.d_peak_power,
             of_i + of_q - of_i * of_q,
             d_most_block_energy > least_burst_ratio * d_least_block_energy };
}

} // namespace gr::declip::kernel
