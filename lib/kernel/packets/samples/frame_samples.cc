// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/samples/frame_samples.h"

#include "simd/arithmetic.h"
#include "simd/front_end.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

// An interferer at the guard's end leaks the energy of about one of its samples into a window. On K
// carriers that is 1 / K of its power.
//! Leakage 55 dB below the frame costs 4096-QAM at an SNR of 40 dB about 0.1 dB.
constexpr float negligible_leakage = 3e-6f;
//! Noise alone seldom measures this many times its power, even over the few samples of a prefix.
constexpr float least_over_noise = 3;

//! How many samples before the window's start are tested for repeating: a vector's worth at most.
constexpr int fewest_tested = 4, most_tested = 16;

//! An interferer has at least this share of its power in the stretch before, even in a fade. A
//! click has not, and must be left as it is for the demodulator to find. A neighbour that is just
//! coming on looks like a click, so the test is dropped where one is known to be about.
constexpr float least_lasting_share = 0.01f;

} // namespace

frame_samples::frame_samples(const preamble_shape& shape)
    : d_length(shape.grid.fft_len()),
      d_carriers(shape.grid.size()),
      d_meter(shape),
      d_estimator(shape),
      d_times(2 * look_back),
      d_oscillator(2 * look_back),
      d_window(d_length),
      d_differences(leakage_estimator::most_differences),
      d_correction(2 * leakage_estimator::reach)
{
    std::iota(d_times.begin(), d_times.end(), -static_cast<float>(look_back));
}

void frame_samples::begin(const sample_window& samples, const frame_start& start)
{
    d_stream = &samples;
    d_start = start;
    d_estimator.begin(start.room);
    d_power = d_carriers / std::pow(static_cast<double>(start.gain) * d_length, 2);
    d_negligible =
        d_power * std::max(negligible_leakage * d_carriers, least_over_noise * start.noise);
    retune(start.frequency);
}

void frame_samples::retune(double frequency)
{
    d_start.frequency = frequency;
    d_last.reset();
    d_rotation = gr_complex(std::polar(1.0, 2 * M_PI * frequency));

    const planar oscillator = d_oscillator;
    std::fill_n(oscillator.re, d_oscillator.size(), 1.0f);
    std::fill_n(oscillator.im, d_oscillator.size(), 0.0f);
    const float slope = -2 * M_PI * frequency / d_length;
    simd::rotate(oscillator, d_times.data(), 0, slope, oscillator, d_oscillator.size());
}

const_planar frame_samples::symbol(int64_t window)
{
    const const_planar samples = unfiltered(window);
    if (d_last != window) {
        d_last = window;
        const float power = repeats(samples) ? 0 : interference(samples);
        d_is_changed = power > d_negligible;
        if (d_is_changed)
            cancel_leakage(samples, power);
    }
    return d_is_changed ? d_window : samples;
}

/*
 * The cheap test, which settles most windows of a clean link: nothing leaks if the samples about
 * the window's start come again N later. Their difference has twice the power of whatever does not.
 * Its mean is left out, since that is DC.
 */
bool frame_samples::repeats(const_planar window) const
{
    const int before = std::clamp(d_start.room, fewest_tested, most_tested);
    const int count = before + look_ahead();
    const simd::lag_sums sums =
        simd::sum_at_lag(window + -before, window + (d_length - before), count);
    const float energy =
        sums.early_power + sums.late_power - 2 * (sums.product * std::conj(d_rotation)).real();
    const float of_mean = std::norm(sums.early * d_rotation - sums.late) / count;
    return energy - of_mean <= 2 * count * d_negligible;
}

//! The power outside the band, at whichever end of the window has more.
float frame_samples::interference(const_planar window)
{
    const auto power_from = [&](int first) {
        return d_meter.measure(window + first, d_start.dc, d_oscillator.data() + look_back);
    };
    const auto lasting_power_from = [&](int first) {
        const float power = power_from(first);
        if (d_start.has_neighbour || power <= d_negligible)
            return power;
        return power_from(first - d_meter.length()) > least_lasting_share * power ? power : 0;
    };
    const int last = d_length - d_meter.length();
    return std::max(lasting_power_from(0), last > 0 ? lasting_power_from(last) : 0);
}

//! The estimator works without the frequency offset, which is put back on its correction.
void frame_samples::cancel_leakage(const_planar window, float power)
{
    const int count = d_estimator.differences(), first = look_ahead() - count;
    const gr_complex back = std::conj(d_rotation);
    simd::remove_offsets(window + first, d_start.dc * (1.0f - back), 0, d_differences, count);
    simd::add_scaled(window + (first + d_length), -back, d_differences, count);
    simd::multiply(d_differences, d_oscillator.data() + (look_back + first), d_differences, count);
    d_estimator.estimate(d_differences, power / d_power, d_correction);

    constexpr int reach = leakage_estimator::reach;
    simd::multiply_conjugate(
        d_correction, d_oscillator.data() + (look_back - reach), d_correction, 2 * reach);
    simd::scale(window, 1, d_window, d_length);
    for (int n = -reach; n < reach; ++n) {
        gr_complex value = d_correction.get(n + reach);
        int place = n;
        for (; place < 0; place += d_length)
            value *= d_rotation;
        for (; place >= d_length; place -= d_length)
            value *= back;
        d_window.set(place, d_window.get(place) + value);
    }
}

} // namespace gr::declip::kernel
