// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/ep/ep_canceller.h"

#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

using simd::ratio;

/*
 * The constants below are empirical. They were set by judgement, and no tuning is on record beyond
 * what their comments say. test_ep_rates.py holds the error rates that they must give together.
 */

//! The weight of a round's new prior against the previous one. Less damping, a value nearer to 1,
//! takes fewer rounds but can let the messages oscillate.
constexpr float damping = 0.95f;
//! The fraction of the linearisation's leftover that is counted as noise. Counting all of it slows
//! the hardest symbols down.
constexpr float leftover_share = 0.75f;
//! The tolerances of error_estimator. Faded carriers are the last to converge and make most of the
//! errors, so with a channel the solver must go further.
constexpr float flat_tolerance = 0.1f, fading_tolerance = 0.002f;
//! Rounds end once the mean of |change in r|^2 / u is no more than this (-30 dB).
constexpr float settled_change = 1e-3f;

//! The floor on sigma^2, over a carrier's power (-80 dB), which keeps the precisions finite.
constexpr float min_noise = 1e-8f;
//! One round may lower the estimate of sigma^2 by at most 70%, or at most double it. The step
//! rests on a linear approximation, which a larger change would leave.
constexpr float min_noise_change = -0.7f, max_noise_factor = 2.0f;
//! A value of d_min_noise_share that holds sigma^2 fixed, since no share can exceed 1.
constexpr float hold_noise_fixed = 2;

//! The usual first guess of sigma^2, over ep_constellation::low_noise: a boundary at 3.5 standard
//! deviations.
constexpr float first_guess_ratio = 6.5f;
//! A cap on that guess, over a carrier's power (-24 dB). It acts below 64-QAM.
constexpr float max_first_guess = 0.004f;

//! A trial run is made with up to this many carriers, where one high peak can spoil most decisions,
//! and where the distortion is above this many times the low noise, or 1.5 squared distances.
constexpr int max_trial_carriers = 128, trial_distortion_ratio = 240;
//! The most rounds of a trial run. With too few, a symbol that is slow to decode passes for noisy.
constexpr int trial_rounds = 20;
//! A trial has decoded the symbol if the prior's variance ends below this many times the low noise.
constexpr int decoded_variance_ratio = 6;
//! After such a trial, sigma^2 is adjusted only once it makes up this share of the residual, and
//! stays below this margin times the trial's noise and variance together. Without the bound, the
//! estimate can reach six times the truth while decisions are wrong, and slows the last rounds.
constexpr float decoded_noise_share = 0.1f, decoded_noise_margin = 1.2f;

} // namespace

ep_canceller::ep_canceller(const canceller_settings& settings)
    : d_settings(settings),
      d_tables(settings),
      d_carriers(settings.model.grid.size()),
      d_buffer_len(d_tables.layout.buffer_len()),
      d_link(d_settings.model, d_tables.link),
      d_estimator(d_buffer_len, d_carriers),
      d_slicer(settings.constellations, d_tables.layout),
      d_is_unknown(d_buffer_len),
      d_equalizer(d_tables.layout, d_carriers),
      d_strengths(d_buffer_len),
      d_received(d_buffer_len),
      d_residual(d_buffer_len),
      d_previous_estimate(d_buffer_len),
      d_estimate(d_buffer_len),
      d_posterior(d_buffer_len),
      d_prior(d_buffer_len),
      d_weighted(d_buffer_len),
      d_factors(d_buffer_len),
      d_group_prior(d_buffer_len)
{
    require_noise_variance(settings.noise_variance.value_or(0));
}

void ep_canceller::amplifier_changed(gr_complexd gain)
{
    d_tables.link.remeasure(*d_settings.model.amplifier, gain);
}

size_t ep_canceller::cancel(const resource_grid& grid, const soft_output& out)
{
    size_t rounds = 0;
    float* llrs = out.llrs;
    for (size_t i = 0; i < grid.symbols; ++i) {
        set_layout(grid.layouts[i]);
        d_taps = grid.channels[i].taps;
        d_equalizer.follow({ grid.channels + i, 1 });
        measure_strengths(grid.channels[i].noise);
        rounds +=
            receive(grid.received + i * d_carriers, { out, i * d_carriers, d_settings.iterations });
        if (llrs)
            llrs = write_llrs(llrs);
        if (out.noise_variances)
            out.noise_variances[i] = d_noise * d_noise_unit;
    }
    return rounds;
}

void ep_canceller::set_layout(const symbol_layout& layout)
{
    d_layout = &layout;
    std::fill(d_is_unknown.begin(), d_is_unknown.end(), 0.0f);
    size_t unknowns = 0;
    d_low_noise = layout.data().empty() ? d_tables.constellations[0].low_noise : INFINITY;
    d_max_variance = 0;
    for (const auto& [constellation, positions] : layout.data()) {
        d_low_noise = std::min(d_low_noise, d_tables.constellations[constellation].low_noise);
        d_max_variance =
            std::max(d_max_variance, d_tables.constellations[constellation].slopes.unit);
        for (const size_t position : positions) {
            const size_t index = d_tables.layout.index_of(position);
            const bool is_sent = d_tables.inverse_powers[index] > 0;
            d_is_unknown[index] = is_sent;
            unknowns += is_sent;
        }
    }
    d_unknowns = unknowns;
}

//! Sets d_strengths and d_noise_unit for the channel that the equaliser has been given. EP finds
//! the noise's level itself, so of each element's noise it takes only how far that is above the
//! least.
void ep_canceller::measure_strengths(const float* noise)
{
    d_noise_unit = std::norm(d_tables.link.gain);
    if (d_taps)
        d_noise_unit *= d_equalizer.write_strengths(d_taps, d_strengths.data());
    else
        d_strengths = d_tables.is_carrier;
    const float least = noise ? *std::min_element(noise, noise + d_carriers) : 0;
    for (size_t k = 0; k < d_carriers && least > 0; ++k)
        if (noise[k] > least)
            d_strengths[d_tables.layout.index_of(k)] *= least / noise[k];
}

size_t ep_canceller::receive(const gr_complex* in, snapshots out)
{
    const auto store = [&](gr_complex* row) { d_tables.layout.store(d_estimate.mean, row); };

    d_received.clear();
    d_tables.layout.load(in, d_received);
    d_equalizer.apply(d_received);
    simd::scale(d_received, gr_complex(1.0 / d_tables.link.gain), d_received, d_buffer_len);
    choose_noise();
    start();
    int rounds = 0;
    while (out.take(rounds, store))
        if (!run_round(rounds++))
            break;
    out.take_rest(store);
    return rounds;
}

//! Steps 1 to 4. Returns whether r still moved, so that another round is worth running.
bool ep_canceller::run_round(int round)
{
    update_prior(round == 0);
    update_estimate();
    return !has_settled();
}

/*!
 * Sets the sigma^2 from which a symbol starts, and how fit_variances() may change it.
 *
 * Estimating the noise has a trap. While most decisions are wrong, their errors pass for noise, and
 * with the noise overestimated the posteriors stay too soft to correct them. Where that is likely,
 * a trial run with a fixed, low sigma^2 comes first. If the trial decodes the symbol, the noise is
 * in fact low, and its estimate starts there and is kept from following the errors. Otherwise the
 * estimate starts from a moderate guess and is free.
 */
void ep_canceller::choose_noise()
{
    const float power = d_tables.link.symbol_power / d_carriers;
    if (const std::optional<double> given = d_settings.noise_variance) {
        d_noise = std::clamp<double>(*given / d_noise_unit, min_noise * power, 1e9 * power);
        d_min_noise_share = hold_noise_fixed;
        return;
    }
    const float low = d_low_noise * power;
    const bool needs_trial = d_carriers <= max_trial_carriers ||
                             d_tables.link.distortion > trial_distortion_ratio * d_low_noise;
    const bool runs_trial = needs_trial && d_settings.iterations > 0;
    const float trial_variance = runs_trial ? variance_after_trial(low) : INFINITY;
    const bool is_low_noise = trial_variance < decoded_variance_ratio * low;
    d_noise = is_low_noise ? low : std::min(first_guess_ratio * low, max_first_guess * power);
    d_min_noise_share = is_low_noise ? decoded_noise_share : 0;
    // The noise can be no more than all that the trial left unexplained.
    d_max_noise = is_low_noise ? decoded_noise_margin * (low + trial_variance) : INFINITY;
}

//! Runs EP with sigma^2 fixed at `noise`, and returns the mean over the carriers of h |w|^2 v. That
//! is the prior's remaining error as the receiver sees it, on the scale of sigma^2.
float ep_canceller::variance_after_trial(float noise)
{
    d_noise = noise;
    d_min_noise_share = hold_noise_fixed;
    start();
    for (int round = 0; round < trial_rounds && run_round(round);)
        ++round;
    return simd::sum_of_products(d_weighted.variance.data(), d_strengths.data(), d_buffer_len) /
           d_carriers;
}

//! The first estimate. With nothing known of the symbols the linearised link is Bussgang's, so
//! r = y / w, and u is the distortion plus the noise, over |w|^2.
void ep_canceller::start()
{
    const float power = d_tables.link.symbol_power / d_carriers;
    const simd::residual_model model{
        nullptr, d_strengths.data(), nullptr, 1, 0, d_tables.link.distortion * power, d_noise
    };
    // The tiny precision from elsewhere keeps u finite on an erased carrier.
    simd::combined_variance(model, 1e-9f / power, d_estimate.variance.data(), d_buffer_len);
    simd::scale(d_received, 1, d_estimate.mean, d_buffer_len);
    remove_weights();
    d_prior.mean.clear();
    std::fill(d_prior.variance.begin(), d_prior.variance.end(), 0.0f);
}

//! Step 1. The first round has no earlier prior to be damped with.
void ep_canceller::update_prior(bool first)
{
    const size_t n = d_buffer_len;
    const float step = first ? 1 : damping;
    d_slicer.posterior(*d_layout, d_estimate.mean, d_estimate.variance.data(), d_posterior);
    for (const data_elements& group : d_layout->data()) {
        const simd::slope_table& slopes = d_tables.constellations[group.constellation].slopes;
        if (d_layout->data().size() == 1) {
            simd::update_prior(slopes, d_estimate, d_posterior.mean, step, d_prior, n);
        } else {
            // The vector code updates every carrier, so work on a copy and keep this group's part.
            d_group_prior = d_prior;
            simd::update_prior(slopes, d_estimate, d_posterior.mean, step, d_group_prior, n);
            d_slicer.copy_group(group, d_group_prior, d_prior);
        }
    }

    calibrate_prior();

    const span<size_t> known = d_layout->known_positions();
    for (size_t i = 0; i < known.size(); ++i)
        d_prior.mean.set(d_tables.layout.index_of(known[i]), d_layout->known_values()[i]);
}

/*!
 * Steps 2 to 4 assume that the prior's error x - p is uncorrelated with p and has the variance v.
 * The tabulated slope ensures that only if the estimate's error is Gaussian with the variance u. So
 * both assumptions are tested on this OFDM symbol, with the posterior standing in for the unknown
 * x, and the prior is corrected. The prior becomes zero on every carrier but the unknown ones.
 */
void ep_canceller::calibrate_prior()
{
    const size_t n = d_buffer_len;
    const float* unknown = d_is_unknown.data();
    float* variances = d_prior.variance.data();

    // In fading, the strong carriers are far more certain than the rest. A weight from 0 to 1 keeps
    // them out of the tests and out of the correction of the scale. The weights borrow d_weighted.
    const float typical = ratio(simd::sum_of_products(variances, unknown, n), d_unknowns);
    float* uncertainty = d_weighted.variance.data();
    for (size_t index = 0; index < n; ++index)
        uncertainty[index] =
            unknown[index] * variances[index] / (variances[index] + typical + 1e-30f);

    // With an uncorrelated error, the least-squares gain from p to x is 1. An error in the scale of
    // all symbols is the one that a limiter hides, and if left alone it grows from round to round.
    // Each symbol is corrected in proportion to its weight, so that the weighted mean factor is
    // `scale`.
    const float scale = ratio(simd::weighted_dot(d_posterior.mean, d_prior.mean, uncertainty, n),
                              simd::weighted_power(d_prior.mean, uncertainty, n),
                              1);
    const float total = simd::sum_of_products(uncertainty, unknown, n);
    const float change = (std::clamp(scale, 0.0f, 2.0f) - 1) *
                         ratio(total, simd::sum_of_products(uncertainty, uncertainty, n));
    simd::blend(unknown, 1, uncertainty, change, d_factors.data(), n);
    simd::weigh(d_prior.mean, d_factors.data(), d_prior.mean, n);

    // With the right v, the mean of E|x - p|^2 / v is 1. The square root takes half of the
    // correction in decibels. No variance may exceed the constellation's power, which is that of
    // knowing nothing.
    const float variance_factor =
        std::sqrt(ratio(simd::normalized_error(d_posterior, d_prior, uncertainty, n), total));
    for (size_t index = 0; index < n; ++index)
        variances[index] =
            unknown[index] * std::min(variances[index] * variance_factor, d_max_variance);
}

//! Steps 2 to 4.
void ep_canceller::update_estimate()
{
    const size_t n = d_buffer_len;
    float* variances = d_weighted.variance.data();
    simd::multiply(d_prior.mean, d_tables.weights, d_weighted.mean, n);
    simd::multiply(d_prior.variance.data(), d_tables.weight_powers.data(), variances, n);
    const float error_power = simd::sum_of_products(variances, d_tables.is_carrier.data(), n);
    const linearized_link::summary link =
        d_link.set_point(d_weighted.mean, error_power, d_residual);
    simd::scale(d_residual, -1, d_residual, n);
    simd::add_scaled(d_received, 1, d_residual, n);

    // An error that the amplifier spreads, or that G misses, is taken to fall on all carriers
    // alike.
    const float error = error_power / d_carriers;
    simd::residual_model model{
        variances,   d_strengths.data(),  d_tables.is_carrier.data(),
        link.direct, link.spread * error, leftover_share * link.leftover * error,
        d_noise
    };
    fit_variances(model);
    std::swap(d_estimate.mean, d_previous_estimate);
    const float tolerance = d_taps ? fading_tolerance : flat_tolerance;
    d_estimator.estimate(d_link, d_residual, model, link.spread, tolerance, d_estimate);
    simd::add_scaled(d_weighted.mean, 1, d_estimate.mean, n);
    remove_weights();
}

/*!
 * Step 3. A residual that is larger than `model` predicts shows that the noise is higher than
 * assumed, or that the prior is too confident. The two causes differ in how they fall on the
 * carriers, since the noise follows 1 / h and the errors follow v.
 *
 * Let a cause make up the share s[k] of carrier k's predicted variance, and let its true variance
 * be 1 + d times the assumed one. Then t[k] = |residual[k]|^2 / variance[k] - 1 has the mean d s[k]
 * and a variance of about 1. One step of Fisher scoring gives
 *
 *     d = sum of s t / sum of s^2,   with a standard deviation of 1 / sqrt(sum of s^2)
 *
 * simd::variance_score calls the two sums `excess` and `information`. The noise is fitted first.
 */
void ep_canceller::fit_variances(simd::residual_model& model)
{
    const size_t carriers = d_carriers;
    if (d_min_noise_share < hold_noise_fixed) {
        const simd::variance_score noise =
            simd::fit_residual(d_residual, model, d_buffer_len).noise;
        // An excess may as well come from wrong symbols, so the noise rises only in proportion to
        // its mean share of the residual. It falls by the whole step.
        const float share = noise.share / carriers;
        const float change = std::max(ratio(noise.excess, noise.information), min_noise_change);
        const float factor = 1 + (change > 0 ? change * share : change);
        if (share >= d_min_noise_share)
            model.noise = d_noise =
                std::max<float>(std::min(d_noise * std::min(factor, max_noise_factor), d_max_noise),
                                min_noise * d_tables.link.symbol_power / carriers);
    }

    // v only ever rises here, and by one standard deviation less than d, to allow for chance.
    const simd::variance_score symbols =
        simd::fit_residual(d_residual, model, d_buffer_len).symbols;
    const float excess =
        ratio(symbols.excess - std::sqrt(symbols.information), symbols.information);
    if (!(excess > 0))
        return;
    float* variances = d_weighted.variance.data();
    const float before = simd::sum_of_products(variances, d_tables.is_carrier.data(), d_buffer_len);
    for (size_t index = 0; index < d_buffer_len; ++index)
        d_prior.variance[index] = std::min(d_prior.variance[index] * (1 + excess), d_max_variance);
    simd::multiply(d_prior.variance.data(), d_tables.weight_powers.data(), variances, d_buffer_len);
    // G is kept, and only the terms that are proportional to the error's power follow the new v.
    const float growth =
        ratio(simd::sum_of_products(variances, d_tables.is_carrier.data(), d_buffer_len), before);
    model.spread *= growth;
    model.leftover *= growth;
}

//! Brings d_estimate from the scale of the weighted symbols to that of the constellation.
void ep_canceller::remove_weights()
{
    float* variances = d_estimate.variance.data();
    simd::multiply(d_estimate.mean, d_tables.inverse_weights, d_estimate.mean, d_buffer_len);
    simd::multiply(variances, d_tables.inverse_powers.data(), variances, d_buffer_len);
}

//! Whether r has moved by far less than its own error in the last round, or is NaN.
bool ep_canceller::has_settled()
{
    // With zeros as its first variances, normalized_error() is the sum of |change in r|^2 / u.
    std::fill(d_posterior.variance.begin(), d_posterior.variance.end(), 0.0f);
    const float moved = simd::normalized_error({ d_previous_estimate, d_posterior.variance.data() },
                                               d_estimate,
                                               d_is_unknown.data(),
                                               d_buffer_len);
    return !(moved > settled_change * d_unknowns);
}

float* ep_canceller::write_llrs(float* llrs)
{
    // A carrier with a weight of zero was not sent, and says nothing of its bits.
    for (size_t index = 0; index < d_buffer_len; ++index)
        d_factors[index] = d_is_unknown[index] ? d_estimate.variance[index] : INFINITY;
    return d_slicer.write_llrs(*d_layout, d_estimate.mean, d_factors.data(), llrs);
}

std::unique_ptr<canceller> make_ep(const canceller_settings& settings)
{
    return std::make_unique<ep_canceller>(settings);
}

} // namespace gr::declip::kernel
