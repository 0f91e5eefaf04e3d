// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/estimation/channel_estimator.h"

#include "simd/arithmetic.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement. The modem's tests hold the result to within 0.5 dB of a known
// channel.
//! The channel counts as moving once its change in a symbol has this share of the noise's power.
//! An estimate that is held over four symbols then starts to cost 0.1 dB.
constexpr float moving_share = 0.01f;
//! The latest estimate is made for this many symbols after the last one: the middle of four.
constexpr size_t held_ahead = 2;
//! Pilots are consulted if they have at least this share of the prediction's precision.
constexpr float useful_pilot_share = 0.02f;
//! A measurement is surprising if it is this many times further off than was expected, in power.
constexpr float surprising_factor = 2;

//! The forgetting factor of the paths beyond the prefix, for each symbol.
constexpr float far_forgetting_factor = 0.9f;
//! If the basis leaves more than this times the noise, it is leaving such paths.
constexpr float most_left = 1.5f;
//! A carrier that has had less than this share of the mean power says less of them.
constexpr float weak_share = 0.25f;

//! The first fit of a frame is made as if at an SNR of 40 dB, so that it does not stop early.
constexpr float first_level = 1e-4f;

} // namespace

channel_estimator::channel_estimator(channel_basis& basis)
    : d_basis(basis),
      d_carriers(basis.carriers()),
      d_past{ { basis.size(), basis.dimensions() },
              noise_estimator(d_carriers),
              simd::reals(padded(d_carriers)),
              simd::buffer(d_carriers),
              simd::buffer(d_carriers) },
      d_saved(d_past),
      d_added(basis),
      d_single(basis),
      d_latest(basis),
      d_measured(basis),
      d_without_far(d_carriers),
      d_scratch(padded(d_carriers))
{
}

void channel_estimator::begin(const simd::buffer& received,
                              const simd::buffer& amplified,
                              const motion_filter::scores& prior)
{
    d_prior = prior;
    forget();
    d_past.has_far_paths = d_is_moving = false;
    d_past.noise.begin(first_level);
    d_latest.coefficients.clear();
    d_latest.response.clear();
    d_latest.uncertainty = 0;
    d_past.noise.begin(
        fit_alone({ 0, received, amplified, first_level }, d_past.far_paths, &d_latest));
    set_noise(noise().usual_level(), d_latest);
}

void channel_estimator::forget()
{
    d_past.motion.restart(d_prior);
    d_past.noise.forget();
    std::fill(d_past.far_powers.begin(), d_past.far_powers.end(), 0.0f);
    d_past.far_products.clear();
    d_added.clear();
    d_added_count = 0;
}

void channel_estimator::add(const channel_observation& symbol)
{
    // The paths beyond the prefix can fit one symbol exactly, whose weight would then grow for
    // ever.
    const float least = d_past.has_far_paths ? noise().usual_level() : 0;
    d_added.add(symbol.received, symbol.amplified, noise(), std::max(symbol.level, least));
    ++d_added_count;
    d_past.last_index = symbol.index;
}

void channel_estimator::update()
{
    if (d_added_count == 0)
        return;
    d_measured.coefficients = d_latest.coefficients;
    d_measured.response = d_latest.response;
    const float variance = d_added.solve(d_measured.coefficients, d_measured.response);
    const size_t middle = d_past.last_index - std::min(d_added_count / 2, d_past.last_index);
    d_past.motion.observe(middle, d_measured.coefficients, variance);
    d_past.noise.update();
    update_far_paths();
    d_added.clear();
    d_added_count = 0;
    publish_latest();
}

void channel_estimator::publish_latest()
{
    d_is_moving =
        d_past.motion.change_per_symbol() > moving_share * d_carriers * noise().usual_level();
    expect(d_past.last_index + (d_is_moving ? 1 : held_ahead), d_latest);
    publish(d_latest);
}

//! What the basis leaves beyond the noise is channel, and a Wiener filter's share of it is kept.
void channel_estimator::update_far_paths()
{
    const size_t n = d_carriers;
    const float kept = std::pow(far_forgetting_factor, d_added_count);
    float* const powers = d_past.far_powers.data();
    simd::buffer &products = d_past.far_products, &paths = d_past.far_paths;
    simd::blend(powers, kept, d_added.powers().data(), 1, powers, n);
    simd::scale(products, kept, products, n);
    simd::add_scaled(d_added.gradient(), 1, products, n);
    if (d_past.has_far_paths)
        simd::weigh(paths, d_added.powers().data(), products, 1, products, n);

    std::fill(d_scratch.begin(), d_scratch.end(), 1.0f);
    const float floor =
        weak_share * simd::sum_of_products(powers, d_scratch.data(), n) / n + 1e-30f;
    for (size_t k = 0; k < n; ++k)
        d_scratch[k] = 1 / (powers[k] > floor ? powers[k] : floor);
    simd::weigh(products, d_scratch.data(), paths, n);
    const float left = simd::weighted_power(paths, powers, n) / n;
    d_past.has_far_paths = left > most_left && is_widespread();
    if (d_past.has_far_paths)
        simd::scale(paths, 1 - 1 / left, paths, n);
    else
        paths.clear();
}

//! A path shows on all carriers, and a spur that happens to look like one on only a few.
bool channel_estimator::is_widespread() const
{
    size_t count = 0;
    for (size_t k = 0; k < d_carriers; ++k)
        count += std::norm(d_past.far_paths.get(k)) * d_past.far_powers[k] > 1;
    // Noise alone exceeds its mean on 37% of them.
    return 2 * count > d_carriers;
}

void channel_estimator::predict(size_t index, channel_estimate& out)
{
    expect(index, out);
    publish(out);
}

void channel_estimator::consult_pilots(const channel_observation& pilots,
                                       channel_estimate& estimate)
{
    const float precision = simd::energy(pilots.amplified, d_carriers) / d_carriers / pilots.level;
    if (!(precision * estimate.uncertainty > useful_pilot_share))
        return;
    d_single.clear();
    d_single.add(pilots.received, pilots.amplified, noise(), pilots.level);
    d_single.solve(estimate.coefficients, estimate.response, estimate.uncertainty);
    publish(estimate);
}

void channel_estimator::refit(const channel_observation& symbol, channel_estimate& out)
{
    const size_t size = d_basis.size();
    float prior = expect(symbol.index, out);
    const float variance = measure(symbol, out);
    // After a sudden change the prediction is as uncertain as it has turned out to be wrong.
    const float innovation =
        simd::compare(d_measured.coefficients, out.coefficients, size).error / d_basis.dimensions();
    if (innovation > surprising_factor * (prior + variance))
        prior = innovation - variance;
    const float gain = simd::ratio(prior, prior + variance);
    simd::scale(out.response, 1 - gain, out.response, d_carriers);
    simd::add_scaled(d_measured.response, gain, out.response, d_carriers);
    simd::scale(out.coefficients, 1 - gain, out.coefficients, size);
    simd::add_scaled(d_measured.coefficients, gain, out.coefficients, size);
    out.uncertainty = gain * variance;
    publish(out);
}

float channel_estimator::fit_alone(const channel_observation& symbol,
                                   simd::buffer& residual,
                                   channel_estimate* out)
{
    measure(symbol, d_latest);
    residual = symbol.received;
    simd::add_product(symbol.amplified, d_measured.response, -1, residual, d_carriers);
    float level = noise().level_of(residual);
    if (d_past.has_far_paths) {
        // They may be no more than the trace of a fault in another symbol.
        d_without_far = residual;
        simd::add_product(symbol.amplified, d_past.far_paths, 1, d_without_far, d_carriers);
        if (const float without = noise().level_of(d_without_far); without < level) {
            level = without;
            residual = d_without_far;
            simd::add_scaled(d_past.far_paths, -1, d_measured.response, d_carriers);
        }
    }
    if (out) {
        out->coefficients = d_measured.coefficients;
        out->response = d_measured.response;
        publish(*out);
    }
    // The fit has taken the noise of its own dimensions with it. With a very long prefix those are
    // nearly all, and the level that the symbol came with is then the better one.
    const size_t left = d_carriers - d_basis.dimensions();
    return 4 * left < d_carriers ? symbol.level : level * d_carriers / left;
}

//! Fits d_measured to one symbol, and returns the variance of each coefficient.
float channel_estimator::measure(const channel_observation& symbol, const channel_estimate& guess)
{
    d_measured.coefficients = guess.coefficients;
    d_measured.response = guess.response;
    d_single.clear();
    d_single.add(symbol.received, symbol.amplified, noise(), symbol.level);
    return d_single.solve(d_measured.coefficients, d_measured.response);
}

//! Fills in the coefficients, their uncertainty and the response. It returns that uncertainty.
float channel_estimator::expect(size_t index, channel_estimate& out) const
{
    out.uncertainty = d_past.motion.predict(index, out.coefficients);
    d_basis.synthesise(out.coefficients, out.response);
    if (d_past.has_far_paths)
        simd::add_scaled(d_past.far_paths, 1, out.response, d_carriers);
    return out.uncertainty;
}

//! Fills in the rest of an estimate whose response has changed.
void channel_estimator::publish(channel_estimate& estimate) const
{
    simd::interleave(estimate.response, estimate.taps.data(), d_carriers);
    ++estimate.revision;
    set_noise(noise().usual_level(), estimate);
}

void channel_estimator::set_noise(float level, channel_estimate& estimate) const
{
    const float* const shape = noise().shape().data();
    estimate.level = level;
    simd::blend(shape, level, shape, 0, estimate.noise.data(), d_carriers);
}

void channel_estimator::save()
{
    update();
    d_saved = d_past;
}

void channel_estimator::restore()
{
    d_past = d_saved;
    publish_latest();
}

} // namespace gr::declip::kernel
