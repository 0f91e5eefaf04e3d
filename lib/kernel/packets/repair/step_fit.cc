// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/repair/step_fit.h"

#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

//! Fewer samples than this at a window's end show too little of a factor.
constexpr size_t fewest_samples = 4;

} // namespace

step_fit::step_fit(const carrier_grid& grid)
    : d_to_time(grid),
      d_to_carriers(grid),
      d_row(grid.size()),
      d_samples(grid.fft_len()),
      d_tilted(grid.fft_len())
{
}

const gr_complex* step_fit::to_time(const simd::buffer& carriers)
{
    simd::interleave(carriers, d_row.data(), d_row.size());
    return d_to_time.modulate(d_row.data(), 1);
}

gain_step step_fit::fit(const simd::buffer& received, const simd::buffer& expected)
{
    std::copy_n(to_time(received), length(), d_samples.begin());
    const gr_complex* const wanted = to_time(expected);
    gain_step best{ 0, 1 };
    gr_complex correlation;
    float power = 0, most = 0;
    for (size_t n = length(); n-- > 0;) {
        correlation += (d_samples[n] - wanted[n]) * std::conj(wanted[n]);
        power += std::norm(wanted[n]);
        if (n + fewest_samples <= length() && std::norm(correlation) > most * power) {
            most = std::norm(correlation) / power;
            best = { n, 1.0f + correlation / power };
        }
    }
    return best;
}

//! P is then the energy of what is left of the late samples beside the gain and the delay.
std::pair<gain_step, float> step_fit::fit_inside(const simd::buffer& residual,
                                                 const simd::buffer& expected,
                                                 const simd::buffer& tilted)
{
    const double whole = length() * simd::energy(expected, d_row.size());
    const double whole_tilted = length() * simd::energy(tilted, d_row.size());
    std::copy_n(to_time(residual), length(), d_samples.begin());
    std::copy_n(to_time(tilted), length(), d_tilted.begin());
    const gr_complex* const wanted = to_time(expected);
    gain_step best{ 0, 1 };
    gr_complexd correlation, with_tilt;
    double late = 0, most = 0;
    for (size_t n = length() - 1; n >= fewest_samples; --n) {
        correlation += d_samples[n] * std::conj(wanted[n]);
        with_tilt += d_tilted[n] * std::conj(wanted[n]);
        late += std::norm(wanted[n]);
        const double power = late - late * late / whole - std::norm(with_tilt) / whole_tilted;
        if (n + fewest_samples <= length() && power > 0 && std::norm(correlation) > most * power) {
            most = std::norm(correlation) / power;
            const gr_complexd change = correlation / power, before = 1.0 - change * late / whole;
            best = { n, gr_complex(1.0 + change / before) };
        }
    }
    return { best, most / length() };
}

void step_fit::undo(gain_step step, simd::buffer& carriers)
{
    std::copy_n(to_time(carriers), length(), d_samples.begin());
    const gr_complex inverse = 1.0f / step.factor;
    for (size_t n = step.sample; n < length(); ++n)
        d_samples[n] *= inverse;
    d_to_carriers.demodulate(d_samples.data(), 1.0f / length(), d_row.data());
    simd::deinterleave(d_row.data(), carriers, d_row.size());
}

} // namespace gr::declip::kernel
