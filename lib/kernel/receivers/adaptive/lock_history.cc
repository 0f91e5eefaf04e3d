// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/lock_history.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement, and are held by the tests of harm over constellations and SNRs.

//! No verdict is given on fewer elements.
constexpr float fewest_elements = 90;

//! To start, the error must fall by 5% (0.2 dB) and by this many times 1 / sqrt(elements), which is
//! about the standard deviation of that measure. Half of each is enough to go on.
constexpr double starting_margin = 0.05, starting_deviations = 1.5;
//! A single symbol is passed on unchanged if it is worse by this many standard deviations.
constexpr double veto_deviations = 2;
//! Decisions are clean above this lock, where about one in twenty is wrong.
constexpr float clean_lock = 0.45f;
//! Gains that are not trusted may change a symbol by this share of its distortion's power.
constexpr float tolerated_share = 0.3f;

//! The history starts afresh if the lock of about this many last elements leaves the usual one by
//! this much and by four standard deviations, as when a burst begins or ends.
constexpr float latest_elements = 100, changed_lock = 0.15f;

//! Lets the sums fade by `share`, and adds more.
void accumulate(simd::lock_sums& sums, const simd::lock_sums& more, float share)
{
    const float kept = 1 - share;
    sums = { kept * sums.count + more.count,
             kept * sums.slope + more.slope,
             kept * sums.score_power + more.score_power,
             kept * sums.error + more.error,
             kept * sums.power + more.power,
             kept * sums.correlation + more.correlation };
}

void accumulate(simd::lock_sums& sums, const simd::lock_sums& more)
{
    accumulate(sums, more, fading_share(more.count));
}

bool improves(const simd::lock_sums& before, const simd::lock_sums& after, double strictness)
{
    improvement gain;
    gain.add(before, after);
    return gain.exceeds(strictness * starting_margin, strictness * starting_deviations);
}

} // namespace

lock_history::lock_history(const judged_constellation& constellation)
    : d_mean_power(constellation.decisions().mean_power()),
      d_power_variance(constellation.decisions().power_variance()),
      d_radius_squared(constellation.radius_squared()),
      d_usage(constellation.decisions().points().size())
{
}

void lock_history::add(const simd::lock_sums& before, const simd::lock_sums& after)
{
    accumulate(d_latest, after, std::min(after.count / latest_elements, 1.0f));
    const float change = d_latest.slope / d_latest.count - d_after.slope / d_after.count;
    if (std::abs(change) > changed_lock + 2 / std::sqrt(d_latest.count)) {
        d_before = d_after = d_gains_only = d_first_step = d_known_gains_only = d_known_after = {};
        d_pilots_before = d_pilots_after = {};
        d_latest = after;
        d_usage.clear();
    }
    accumulate(d_before, before);
    accumulate(d_after, after);
}

void lock_history::add_known(const simd::lock_sums& before, const simd::lock_sums& after)
{
    // There are few of them, so they fade as if they were ten times as many.
    accumulate(d_pilots_before, before, fading_share(10 * before.count));
    accumulate(d_pilots_after, after, fading_share(10 * before.count));
}

/*!
 * Whether the known elements come out with a gain that is further from 1 than it went in, by two
 * standard deviations and by 4% of the data's error. The data then has a boost that the layout
 * lacks, and the equaliser was right.
 */
bool lock_history::do_pilots_object() const
{
    const simd::lock_sums &before = d_pilots_before, &after = d_pilots_after;
    if (!(after.power > 0))
        return false;
    const double was = std::norm(before.correlation / before.power);
    const double is = std::norm(after.correlation / after.power);
    const double variance = std::max(after.error / after.power - is, 0.0) / after.count;
    return is > was + 4 * variance + 0.04 * d_after.error / d_after.power;
}

bool lock_history::judge(const symbol& present)
{
    const float share = present.after.count / d_after.count;
    // The offsets keep the means from fading into denormal numbers, which are slow.
    d_distortion += share * (present.distortion + 1e-30f - d_distortion);
    d_gain_change += share * (present.gain_change + 1e-30f - d_gain_change);
    d_total_gain += share * (present.total_gain - d_total_gain);
    if (present.first_step.count > 0) {
        accumulate(d_gains_only, present.gains_only);
        accumulate(d_first_step, present.first_step);
        accumulate(d_known_gains_only, present.known_gains_only);
        accumulate(d_known_after, present.known_after);
    }

    // The lock ignores values that are far from every point, so their errors are checked too.
    const double strictness = d_is_better ? 0.5 : 1, allowed = std::max(present.power_gain, 1.0f);
    const bool is_trusted = trusts_gains();
    d_is_better =
        has_enough() && d_after.error < allowed * d_before.error &&
        !is_false_jump(d_after, 1 / d_total_gain) &&
        (is_trusted ? improves(d_before, d_after, strictness) : is_distortion_proven(strictness));

    d_is_steady = d_is_better && is_trusted && d_distortion * d_after.count > 2 * d_after.error;
    // Without clean decisions, a symbol must be much like the two or more before it.
    const bool is_typical = share < 0.45f && present.gain_change < d_distortion &&
                            (present.distortion < 2.5f * d_distortion ||
                             present.after.slope > clean_lock * present.after.count);
    return d_is_better && (is_trusted || is_typical) && !is_vetoed(present);
}

//! The verdict rests on earlier symbols, and this one may be different.
bool lock_history::is_vetoed(const symbol& present) const
{
    const simd::lock_sums &before = present.before, &after = present.after;
    improvement gain;
    gain.add(before, after);
    const double chance = veto_deviations / std::sqrt(after.count);
    // A symbol whose lock is far below the usual one must show an improvement of its own, and not
    // owe it to its gain.
    const bool is_unusual = after.slope / after.count < d_after.slope / d_after.count - chance;
    const bool is_proven =
        gain.exceeds(0, veto_deviations) && present.gain_change < present.distortion;
    return gain.total < -chance * gain.count || (is_unusual && !is_proven) ||
           !(after.error < (std::max(present.power_gain, 1.0f) + chance) * before.error) ||
           is_false_jump(after, 1 / present.total_gain);
}

bool lock_history::is_distortion_proven(double strictness) const
{
    // Noise and distortion only bring the lock down to zero. Below that, by three standard
    // deviations, the values lie between the points, as 16-QAM does among those of 64-QAM.
    if (d_before.slope < -1.5f * std::sqrt(d_before.count))
        return false;
    const double count = d_known_after.count;
    const improvement known{ count * std::log(d_known_gains_only.error / d_known_after.error),
                             count };
    // The known elements' errors are not bounded as the lock is, and need a wider margin.
    const bool are_known_better =
        known.exceeds(strictness * starting_margin, 2 * strictness * starting_deviations) &&
        d_known_gains_only.error - d_known_after.error > 2 * d_gain_change * count;
    return d_gain_change < tolerated_share * d_distortion &&
           d_pilots_after.error <= d_pilots_before.error &&
           (are_known_better || (improves(d_before, d_after, strictness) &&
                                 improves(d_gains_only, d_first_step, strictness)));
}

bool lock_history::trusts_gains() const
{
    return d_after.slope > clean_lock * d_after.count && d_usage.is_even() &&
           !has_odd_power(d_after) && !may_follow_outliers() && !do_pilots_object();
}

//! The decisions' mean power may be off by four standard deviations, and by 2% for wrong ones.
bool lock_history::has_odd_power(const simd::lock_sums& sums) const
{
    return std::abs(sums.power / (sums.count * d_mean_power) - 1) >
           0.02 + 4 * std::sqrt(d_power_variance / sums.count);
}

bool lock_history::is_false_jump(const simd::lock_sums& after, float jump) const
{
    const double power = after.power / (after.count * d_mean_power);
    return has_odd_power(after) && std::abs(power * jump - 1) < std::abs(power - 1) / 2;
}

/*!
 * Elements that the layout has wrong, such as boosted pilots that it takes for data, pull the gain
 * towards them, and that lowers the mean error a little. Such outliers show in the score: Gaussian
 * errors with the mean t of s leave it about 1 / (1 + 2 s)^2 of their power, and outliers less.
 * Fading has outliers too, so the gains are doubted only if little has been won, or if they are
 * large enough (14 degrees) to have turned one ring of another constellation onto the points.
 */
bool lock_history::may_follow_outliers() const
{
    const double s = d_after.error / (d_after.count * d_radius_squared);
    const double usual = 1 / ((1 + 2 * s) * (1 + 2 * s)),
                 kept = d_after.score_power / d_after.error;
    const bool has_outliers = kept < 0.8 * usual || 1 - kept > 2 * (1 - usual) + 0.02;
    const bool has_won_little =
        d_after.count - d_after.slope > 0.7 * (d_before.count - d_before.slope);
    return (has_outliers && has_won_little) ||
           (kept < 0.5 * usual && d_gain_change > 0.06 * d_mean_power);
}

bool lock_history::is_surprising(const simd::lock_sums& after) const
{
    if (!(after.count > 0 && d_after.count > 0))
        return false;
    // One minus the lock is a mean of n values whose deviation is about that mean.
    const float loss = 1 - after.slope / after.count, usual = 1 - d_after.slope / d_after.count;
    return std::abs(loss - usual) > (0.1f + 5 / std::sqrt(after.count)) * usual + 1e-5f;
}

bool lock_history::has_enough() const { return d_after.count >= fewest_elements; }

bool lock_history::removes_distortion() const
{
    return d_is_better && d_distortion * d_after.count > starting_margin * d_after.error;
}

} // namespace gr::declip::kernel
