// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/residual_gains.h"

#include "simd/arithmetic.h"
#include "simd/statistics.h"

#include <utility>

namespace gr::declip::kernel {
namespace {

//! The share of a symbol's power by which removing a gain changes it.
float change_by(gr_complex gain) { return std::norm(1.0f / gain - 1.0f); }
//! Such shares for 10, 20 and 40 degrees.
constexpr float small_step = 0.03f, most_change = 0.12f, most_followed_change = 0.47f;

// These were set by judgement.
//! The correlation is averaged over this many elements, or over two symbols if that is more.
constexpr float lag_elements = 1500;
//! The largest step. A corner of 4096-QAM has 2.9 times the mean power, and stays stable with it.
constexpr float largest_step = 0.5f;
//! Below this lock the carriers' gains could settle on wrong points, and fade back to 1.
constexpr float least_lock = 0.1f, unlocked_fading = 0.05f;
constexpr int averaged_frames = 8;

simd::buffer ones(size_t size)
{
    simd::buffer values(size);
    std::fill_n(values.data().re, size, 1.0f);
    return values;
}

} // namespace

residual_gains::residual_gains(size_t carriers)
    : d_ones(ones(carriers)), d_factors(d_ones), d_mean_factors(d_ones), d_errors(carriers)
{
}

void residual_gains::remove(const_planar input, gr_complex common, planar corrected) const
{
    simd::scale(input, 1.0f / common, corrected, d_ones.size());
    if (d_has_factors)
        simd::multiply(corrected, d_factors, corrected, d_ones.size());
}

float residual_gains::followed_change(gr_complex gain) const
{
    const bool is_followed = d_is_clean && std::norm(gain / d_common - 1.0f) < small_step &&
                             std::norm(1 / std::sqrt(std::norm(gain)) - 1) < most_change;
    return is_followed ? change_by(gain) : 0;
}

bool residual_gains::is_plausible(gr_complex gain) const
{
    return change_by(gain) < (followed_change(gain) > 0 ? most_followed_change : most_change);
}

void residual_gains::set_clean(bool is_clean)
{
    d_is_clean = is_clean;
    if (!is_plausible(d_common))
        d_common = 1;
}

void residual_gains::follow_common(gr_complex gain, float share)
{
    const gr_complex next = d_common + share * (gain - d_common);
    if (is_plausible(next))
        d_common = next;
}

void residual_gains::confirm(gr_complex gain)
{
    if (!std::exchange(d_start.is_open, false))
        return;
    d_start.frames = std::min(d_start.frames + 1, averaged_frames);
    const float advantage = std::norm(gain - d_start.mean) - std::norm(gain - d_start.carried_on);
    d_start.advantage += (advantage - d_start.advantage) / d_start.frames;
    d_start.mean += (gain - d_start.mean) / static_cast<float>(d_start.frames);
}

void residual_gains::follow_carriers(const lock_meter& meter,
                                     const simd::lock_sums& main,
                                     float lock)
{
    // For n independent errors the correlation has a standard deviation of about 0.8 / sqrt(n).
    const float correlation = d_lag.power > 0 ? d_lag.correlation / d_lag.power : 0;
    d_is_moving = lock > least_lock && correlation * std::sqrt(d_lag_count) > 2;
    const float step = d_is_moving ? std::min(correlation / lock, largest_step) : 0;
    const simd::lag_sums lag = simd::follow_gains(meter.scores(),
                                                  meter.decided(),
                                                  d_errors,
                                                  d_is_moving ? step * main.count / main.power : 0,
                                                  d_factors,
                                                  d_ones.size());
    d_has_factors |= d_is_moving;
    const float kept = 1 - std::min(main.count / lag_elements, 0.5f);
    d_lag = { kept * d_lag.correlation + lag.correlation, kept * d_lag.power + lag.power };
    d_lag_count = kept * d_lag_count + main.count;
    // A carrier that has settled on wrong points must not stay there for ever.
    relax(lock > least_lock ? step / 200 : unlocked_fading);
}

//! Moves the factors by a share of the way back to 1.
void residual_gains::relax(float share)
{
    if (!d_has_factors || share == 0)
        return;
    simd::scale(d_factors, 1 - share, d_factors, d_ones.size());
    // The tiny imaginary part keeps the factors from fading into denormal numbers.
    simd::add_scaled(d_ones, { share, 1e-20f }, d_factors, d_ones.size());
}

void residual_gains::start_frame()
{
    // The carriers' factors take up a part of a common drift, which belongs to the common gain.
    if (d_has_factors) {
        const gr_complex whole = mean();
        simd::scale(d_factors, whole / d_common, d_factors, d_ones.size());
        d_common = whole;
    }
    d_start.is_open = true;
    d_start.carried_on = d_common;
    if (d_start.frames > 0 && d_start.advantage <= 0)
        d_common = d_start.mean;
    if (!d_has_factors)
        return;
    d_frames = std::min(d_frames + 1, averaged_frames);
    const float share = 1.0f / d_frames;
    simd::scale(d_mean_factors, 1 - share, d_mean_factors, d_ones.size());
    simd::add_scaled(d_factors, share, d_mean_factors, d_ones.size());
    d_factors = d_mean_factors;
}

gr_complex residual_gains::mean() const
{
    const simd::correlation_sums sums = simd::compare(d_factors, d_ones, d_ones.size());
    return d_common * sums.power / sums.correlation;
}

} // namespace gr::declip::kernel
