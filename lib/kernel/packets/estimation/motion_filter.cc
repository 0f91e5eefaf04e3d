// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/estimation/motion_filter.h"

#include "simd/arithmetic.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

using matrix = std::array<std::array<double, 3>, 3>;

struct guess {
    double doppler;      //!< w, in radians a symbol.
    double moving_share; //!< Of the channel's power.
};

//! The Doppler frequencies are a factor of 3 apart, each for fading and for one weak echo.
constexpr std::array<guess, motion_filter::models> guesses{ { { 0, 0 },
                                                              { 0.02, 0.002 },
                                                              { 0.02, 0.05 },
                                                              { 0.02, 1 },
                                                              { 0.06, 0.02 },
                                                              { 0.06, 0.5 },
                                                              { 0.18, 0.02 },
                                                              { 0.18, 0.5 },
                                                              { 0.5, 0.02 },
                                                              { 0.5, 0.5 } } };

// These were set by judgement.
//! Every estimate loses this share of its weight in a symbol, since no channel is quite still.
constexpr double ageing = 0.05;
//! No model falls further behind the best, so any can take over within a symbol or two.
constexpr float most_deficit = 30;
//! The share of an earlier frame's scores that counts, and the head start of the still channel.
constexpr float prior_share = 0.3f, still_bonus = 2;
//! The longest step in symbols. Beyond it, a prediction is held and not extrapolated further.
constexpr size_t most_steps = 8;

//! Returns a b, or a b' if `transposes`.
matrix product(const matrix& a, const matrix& b, bool transposes = false)
{
    matrix out{};
    for (size_t i = 0; i < 3; ++i)
        for (size_t j = 0; j < 3; ++j)
            for (size_t k = 0; k < 3; ++k)
                out[i][j] += a[i][k] * (transposes ? b[j][k] : b[k][j]);
    return out;
}

//! What a span of time does to the states: x = F x + noise of the covariance Q.
struct passage {
    matrix transition{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };
    matrix noise{};

    //! F P F' + Q
    matrix spread(const matrix& covariance) const
    {
        matrix out = product(product(transition, covariance), transition, true);
        for (size_t i = 0; i < 3; ++i)
            for (size_t j = 0; j < 3; ++j)
                out[i][j] += noise[i][j];
        return out;
    }

    passage then(const passage& next) const
    {
        return { product(next.transition, transition), next.spread(noise) };
    }
};

//! For each model, the passages of 0 to most_steps symbols.
const auto passages = [] {
    std::array<std::array<passage, most_steps + 1>, motion_filter::models> all;
    for (size_t model = 0; model < all.size(); ++model) {
        // One small step of the differential equation is doubled until it spans a symbol. The white
        // noise is such that the slope keeps its variance.
        const auto [w, share] = guesses[model];
        constexpr int doublings = 12;
        constexpr double dt = 1.0 / (1 << doublings);
        passage symbol{ { { { 1, dt, 0 }, { 0, 1, dt }, { 0, -w * w * dt, 1 - w * dt } } }, {} };
        symbol.noise[2][2] = 2 * share * std::pow(w, 5) * dt;
        for (int i = 0; i < doublings; ++i)
            symbol = symbol.then(symbol);
        for (size_t steps = 1; steps <= most_steps; ++steps)
            all[model][steps] = all[model][steps - 1].then(symbol);
    }
    return all;
}();

} // namespace

motion_filter::motion_filter(size_t size, size_t dimensions)
    : d_size(size),
      d_dimensions(dimensions),
      d_filters(models, { { simd::buffer(size), simd::buffer(size), simd::buffer(size) }, {} })
{
}

void motion_filter::restart(const scores& prior)
{
    for (size_t model = 0; model < models; ++model)
        d_scores[model] = prior_share * prior[model];
    d_scores[0] += still_bonus;
    d_power = 0;
}

//! A time before the last measurement's comes up when a frame is decoded again.
size_t motion_filter::steps_to(size_t time) const
{
    return time < d_time ? 1 : std::min(time - d_time, most_steps);
}

void motion_filter::observe(size_t time, const simd::buffer& measured, float variance)
{
    const bool is_first = !(d_power > 0);
    if (is_first)
        d_power = simd::energy(measured, d_size) / d_dimensions;
    const double noise = variance / d_power;
    const size_t steps = steps_to(time);
    d_time = time;

    for (size_t model = 0; model < models; ++model) {
        auto& [states, p] = d_filters[model];
        if (is_first) {
            states[0] = measured;
            states[1].clear();
            states[2].clear();
            const auto [w, share] = guesses[model];
            p = { { { noise, 0, 0 }, { 0, share * w * w, 0 }, { 0, 0, share * w * w * w * w } } };
            continue;
        }
        const passage& elapsed = passages[model][steps];
        matrix before = elapsed.spread(p);
        before[0][0] += ageing * steps * p[0][0];
        const double expected = before[0][0] + noise;
        simd::kalman_step step{};
        for (size_t i = 0; i < 3; ++i) {
            const double gain = before[i][0] / expected;
            step.gains[i] = gain;
            for (size_t j = 0; j < 3; ++j) {
                step.transition[i][j] = elapsed.transition[i][j];
                p[i][j] = before[i][j] - gain * before[0][j];
            }
        }
        const double innovation =
            simd::filter(step, measured, { states[0], states[1], states[2] }, d_size) / d_power;
        const double cost = d_dimensions * std::log(expected) + innovation / expected;
        d_scores[model] -= cost < 1e9 ? cost : 1e9;
    }
    d_best = std::max_element(d_scores.begin(), d_scores.end()) - d_scores.begin();
    const float best = d_scores[d_best];
    for (float& score : d_scores)
        score = score - best > -most_deficit ? score - best : -most_deficit;
}

float motion_filter::predict(size_t time, simd::buffer& coefficients) const
{
    const filter& best = d_filters[d_best];
    const passage& elapsed = passages[d_best][steps_to(time)];
    coefficients = best.states[0];
    for (size_t i = 1; i < 3; ++i)
        simd::add_scaled(best.states[i], float(elapsed.transition[0][i]), coefficients, d_size);
    return elapsed.spread(best.covariance)[0][0] * d_power;
}

//! The derivatives of c exp(-j r t) at t = 0 are c' - j r c and c'' - 2 j r c' - r^2 c.
double motion_filter::remove_rotation(float share)
{
    const auto& best = d_filters[d_best].states;
    const simd::correlation_sums sums = simd::compare(best[1], best[0], d_size);
    const float rate = share * sums.correlation.imag() / sums.power;
    if (!(std::abs(rate) < M_PI))
        return 0;
    // The still channel has no motion to take it from.
    for (size_t model = 1; model < models; ++model) {
        auto& states = d_filters[model].states;
        simd::add_scaled(states[1], { 0, -2 * rate }, states[2], d_size);
        simd::add_scaled(states[0], -rate * rate, states[2], d_size);
        simd::add_scaled(states[0], { 0, -rate }, states[1], d_size);
    }
    return rate;
}

void motion_filter::remove_growth()
{
    for (auto& [states, covariance] : d_filters)
        for (size_t i = 1; i < 3; ++i) {
            const simd::correlation_sums sums = simd::compare(states[i], states[0], d_size);
            simd::add_scaled(
                states[0], -simd::ratio(sums.correlation.real(), sums.power), states[i], d_size);
        }
}

float motion_filter::change_per_symbol() const
{
    return simd::energy(d_filters[d_best].states[1], d_size);
}

} // namespace gr::declip::kernel
