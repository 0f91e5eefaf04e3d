// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/estimation/noise_estimator.h"

#include "simd/arithmetic.h"
#include "simd/weighted.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

//! The forgetting factor for each symbol. The estimates span about ten symbols.
constexpr float forgetting_factor = 0.9f;
//! A band of interference is looked for in means over this many carriers to either side.
constexpr size_t half_band = 3;

//! For carriers of about unit power. One wild sample can make an estimate infinite or NaN.
float plausible(float level) { return level < 1e12f ? std::max(level, 1e-7f) : 1e12f; }

//! The mean of this many powers of unit Gaussian noise exceeds it about once in 100,000 times.
float chance_limit(float count) { return 1 + 4.3f / std::sqrt(count) + 7 / count; }

} // namespace

noise_estimator::noise_estimator(size_t carriers)
    : d_carriers(carriers),
      // A mean of K powers has the relative deviation 1 / sqrt(K).
      d_chance_factor(1.05f + 3 / std::sqrt(float(carriers))),
      d_outlier_factor(1.4f + 5 / std::sqrt(float(carriers))),
      d_profile(padded(carriers)),
      d_shape(d_profile.size()),
      d_weights(d_profile.size()),
      d_scratch(d_profile.size())
{
    begin(1);
}

void noise_estimator::begin(float level)
{
    forget();
    d_level = plausible(level);
    d_is_white = true;
    std::fill_n(d_shape.begin(), d_carriers, 1.0f);
    d_weights = d_shape;
}

void noise_estimator::forget()
{
    d_levels = d_level_count = d_last_outlier = d_profile_count = 0;
    std::fill(d_profile.begin(), d_profile.end(), 0.0f);
}

float noise_estimator::level_of(const simd::buffer& residual) const
{
    return plausible(simd::weighted_power(residual, d_weights.data(), d_carriers) / d_carriers);
}

void noise_estimator::add_spectrum(const simd::buffer& residual, float level)
{
    std::fill(d_scratch.begin(), d_scratch.end(), 0.0f);
    simd::add_power(residual, d_scratch.data(), d_carriers);
    float* const profile = d_profile.data();
    simd::blend(profile, forgetting_factor, d_scratch.data(), 1 / level, profile, d_carriers);
    d_profile_count = forgetting_factor * d_profile_count + 1;
}

void noise_estimator::add_level(float level, bool is_typical)
{
    const float mean = simd::ratio(d_levels, d_level_count, level);
    const bool is_high = level > d_outlier_factor * mean;
    if (is_high && !is_typical && d_last_outlier == 0) {
        d_last_outlier = level;
        return;
    }
    // Two symbols in a row that stand out, or one that is far lower, show that the noise changed.
    if (is_high || level < mean / (2 * d_outlier_factor))
        d_levels = d_level_count = 0;
    d_levels = forgetting_factor * d_levels +
               (is_high && !is_typical ? std::min(level, d_last_outlier) : level);
    d_level_count = forgetting_factor * d_level_count + 1;
    d_last_outlier = 0;
}

void noise_estimator::update()
{
    if (d_level_count == 0)
        return;
    // While the noise is white, each symbol's powers over its level have a mean of 1.
    const float limit = d_profile_count > 0 ? chance_limit(d_profile_count) * d_profile_count : 0;
    size_t high = 0;
    for (size_t k = 0; k < d_carriers; ++k)
        high += d_profile[k] > limit;
    if (d_profile_count > 0 && (high > 0 || !d_is_white)) {
        // The levels were measured with the old weights, and are brought to the new ones.
        const float before = simd::sum_of_products(d_profile.data(), d_weights.data(), d_carriers);
        find_shape();
        const float after = simd::sum_of_products(d_profile.data(), d_weights.data(), d_carriers);
        d_levels *= simd::ratio(after, before, 1);
    }
    d_level = plausible(d_levels / d_level_count);
}

//! The white floor is found from the median, which holds while under half of the band is jammed.
void noise_estimator::find_shape()
{
    const size_t n = d_carriers;
    for (size_t k = 0; k < n; ++k)
        d_scratch[k] = d_profile[k] = d_profile[k] < 1e20f ? d_profile[k] : 1e20f;
    std::nth_element(d_scratch.begin(), d_scratch.begin() + n / 2, d_scratch.begin() + n);
    // The median of a mean of m powers is lower than its expectation by a share of 1 / (3 m).
    const float floor = d_scratch[n / 2] / (1 - 1 / (3 * d_profile_count)) + 1e-6f;
    const float carrier_limit = chance_limit(d_profile_count);
    const float band_limit = chance_limit(d_profile_count * (2 * half_band + 1));

    d_is_white = true;
    for (size_t k = 0; k < n; ++k) {
        // A carrier lies in a band of interference if there is some on both of its sides.
        const auto mean = [&](size_t first, size_t end) {
            return std::accumulate(&d_profile[first], &d_profile[first] + (end - first), 0.0f) /
                   (floor * (end - first));
        };
        const float band = std::min(mean(k - std::min(k, half_band), k + 1),
                                    mean(k, std::min(k + half_band + 1, n)));
        const float own = d_profile[k] / floor;
        // Between two loud carriers, a quiet one must not be given their share.
        const float shared = band > band_limit ? std::clamp(carrier_limit * own, 1.0f, band) : 1;
        d_shape[k] = own > carrier_limit ? std::max(own, shared) : shared;
        d_weights[k] = 1 / d_shape[k];
        d_is_white &= d_shape[k] == 1;
    }
}

} // namespace gr::declip::kernel
