// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/repair/impulse_fit.h"

#include "simd/statistics.h"
#include "simd/weighted.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
//! It bounds the work, which grows with its square. No more than a quarter of a symbol is chosen.
constexpr size_t most_samples = 64;
//! What a sample must explain, where noise explains 1. It exceeds 12 once in 160,000 samples.
constexpr float lone_threshold = 12;
//! Clicks last a while, so a sample this near to a chosen one needs less.
constexpr float near_threshold = 3;
constexpr ptrdiff_t near_samples = 6;
//! Chosen samples that are no further apart than this belong to one click.
constexpr size_t widest_gap = 4;
//! A click is expected to have at least this many times the signal's power.
constexpr float least_click_power = 10;
//! No bin is trusted beyond this SNR (50 dB), which keeps the sums within single precision.
constexpr float least_noise = 1e-5f;

} // namespace

impulse_fit::impulse_fit(const carrier_grid& grid)
    : d_length(grid.fft_len()),
      d_carriers(grid.size()),
      d_transform(simd::make_transform(d_length, simd::sample_order::natural)),
      d_is_empty(d_length, true),
      d_spectrum(d_length),
      d_quiet(d_length),
      d_weights(padded(d_length)),
      d_kernel(d_length, d_length + max_lanes),
      d_correlations(d_length),
      d_energies(d_weights.size()),
      d_thresholds(d_weights.size()),
      d_explained(d_length),
      d_columns(std::min(most_samples, d_length / 4), simd::buffer(d_length))
{
    d_chosen.reserve(d_columns.size());
    for (size_t position = 0; position < d_carriers; ++position)
        d_is_empty[(d_length + grid.frequency(position)) % d_length] = false;
}

void impulse_fit::begin(symbol_demodulator& demodulator,
                        const symbol_timing& timing,
                        int64_t quiet_window)
{
    d_demodulator = &demodulator;
    d_timing = timing;
    demodulator.spectrum(timing.window, d_spectrum);
    demodulator.spectrum(quiet_window, d_quiet);
    weigh_empty_bins();
}

/*
 * The empty bins hold neighbours and the amplifier's spectral regrowth as well as noise. So each
 * gets the mean power about it, from whichever of the two symbols has less. A bin that is far above
 * that in both has a tone.
 */
void impulse_fit::weigh_empty_bins()
{
    const size_t reach = std::clamp<size_t>(d_length / 64, 4, 16);
    for (size_t k = 0; k < d_length; ++k) {
        if (!d_is_empty[k])
            continue;
        float own = 0, quiet = 0, count = 0;
        for (size_t i = k + d_length - reach; i <= k + d_length + reach; ++i)
            if (const size_t bin = i % d_length; d_is_empty[bin]) {
                own += std::norm(d_spectrum.get(bin));
                quiet += std::norm(d_quiet.get(bin));
                ++count;
            }
        const float tone = std::min(std::norm(d_spectrum.get(k)), std::norm(d_quiet.get(k)));
        // The mean of a few powers is often too low, so it is raised by one standard deviation.
        const float mean = std::min(own, quiet) / count * (1 + 1 / std::sqrt(count));
        d_weights[k] = 1 / std::max({ least_noise, mean, tone });
    }
}

bool impulse_fit::fit(const simd::buffer& residual, float variance, simd::buffer& clicks)
{
    const float weight = 1 / std::max(least_noise, variance / std::norm(d_timing.gain));
    for (const size_t bin : d_demodulator->bins())
        d_weights[bin] = weight;
    d_demodulator->to_bins(d_timing, residual, d_spectrum);
    simd::weigh(d_spectrum, d_weights.data(), d_correlations, d_length);
    d_transform->to_time(d_correlations, d_correlations);
    d_explained.clear();
    std::copy_n(d_weights.begin(), d_length, d_explained.data().re);
    d_transform->to_time(d_explained, d_explained);
    for (size_t n = 0; n < d_length; ++n) {
        d_kernel.set(n, d_explained.get(n));
        d_kernel.set(ptrdiff_t(n) - ptrdiff_t(d_length), d_explained.get(n));
    }

    // What the fit takes from the correlations is the inverse DFT of the weights times the clicks.
    d_explained = d_correlations;
    choose_samples();
    simd::add_scaled(d_correlations, -1, d_explained, d_length);
    d_transform->to_frequency(d_explained);
    d_demodulator->from_bins(d_timing, d_explained, clicks);
    simd::scale(clicks, 1 / (weight * d_length), clicks, d_carriers);
    return !d_chosen.empty();
}

void impulse_fit::choose_samples()
{
    const float whole = d_kernel.get(0).real();
    const float signal_power = float(d_carriers) / d_length / d_length;
    const float prior_precision =
        1 / std::max(least_click_power * signal_power,
                     simd::peak_power(d_correlations, d_length) / whole / whole);
    std::fill(d_energies.begin(), d_energies.end(), whole);
    std::fill(d_thresholds.begin(), d_thresholds.end(), lone_threshold);
    d_chosen.clear();
    while (d_chosen.size() < d_columns.size()) {
        size_t best = 0;
        float most = 0;
        for (size_t n = 0; n < d_length; ++n) {
            const float gain = std::norm(d_correlations.get(n)) / (d_energies[n] + prior_precision);
            if (gain > most && gain > d_thresholds[n]) {
                most = gain;
                best = n;
            }
        }
        if (most == 0)
            break;
        take(best, prior_precision);
    }

    // Neighbouring impulses look much alike outside the band, so some of a click's samples can
    // stand in for the others there, while what they do inside the band is wrong. So gaps are
    // filled.
    const size_t found = d_chosen.size();
    for (size_t i = 0; i < found; ++i)
        for (size_t j = 0; j < found; ++j)
            for (size_t n = d_chosen[i] + 1;
                 n < d_chosen[j] && d_chosen[j] <= d_chosen[i] + widest_gap;
                 ++n)
                if (d_thresholds[n] < INFINITY && d_chosen.size() < d_columns.size())
                    take(n, prior_precision);
}

//! One step of the Cholesky factorisation of the impulses' Gram matrix, with this sample as pivot.
void impulse_fit::take(size_t sample, float prior_precision)
{
    simd::buffer& column = d_columns[d_chosen.size()];
    simd::scale(d_kernel.data() + -ptrdiff_t(sample), 1, column, d_length);
    for (size_t i = 0; i < d_chosen.size(); ++i)
        simd::add_scaled(d_columns[i], -std::conj(d_columns[i].get(sample)), column, d_length);
    const float pivot = std::sqrt(d_energies[sample] + prior_precision);
    simd::scale(column, 1 / pivot, column, d_length);
    simd::add_scaled(column, -d_correlations.get(sample) / pivot, d_correlations, d_length);
    for (size_t n = 0; n < d_length; ++n)
        d_energies[n] = std::max(d_energies[n] - std::norm(column.get(n)), 0.0f);

    for (ptrdiff_t distance = -near_samples; distance <= near_samples; ++distance) {
        float& threshold = d_thresholds[(sample + d_length + distance) % d_length];
        threshold = distance == 0 ? INFINITY : threshold == INFINITY ? threshold : near_threshold;
    }
    d_chosen.push_back(sample);
}

} // namespace gr::declip::kernel
