// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/estimation/channel_fit.h"

#include "simd/arithmetic.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

// These were set by judgement. The modem's tests hold the result to within 0.5 dB of a known
// channel.
constexpr int most_steps = 12;
//! Noise alone explains 1 for each dimension. A step that explains less than this is the last.
constexpr float last_step_gain = 4;
//! The same under coloured noise, where the carriers with little weight are the last to be fitted.
constexpr float last_coloured_step_gain = 0.01f;
//! Dimensions that the symbols show with less than this share of the mean power keep their guess.
constexpr float weak_share = 0.003f;
//! The most by which uneven powers are taken to raise the fit's noise.
constexpr float most_noise_rise = 5;

} // namespace

channel_fit::channel_fit(channel_basis& basis)
    : d_basis(basis),
      d_carriers(basis.carriers()),
      d_products(d_carriers),
      d_powers(padded(d_carriers)),
      d_symbol_powers(d_powers.size()),
      d_gradient(d_carriers),
      d_scratch(d_carriers),
      d_change(basis.size()),
      d_residual(basis.size()),
      d_direction(basis.size())
{
}

void channel_fit::clear()
{
    d_is_white = true;
    d_products.clear();
    std::fill(d_powers.begin(), d_powers.end(), 0.0f);
}

void channel_fit::add(const simd::buffer& received,
                      const simd::buffer& amplified,
                      const noise_estimator& noise,
                      float level)
{
    const size_t n = d_carriers;
    const simd::reals& weights = noise.weights();
    d_is_white &= noise.is_white();
    simd::weigh(amplified, weights.data(), d_scratch, n);
    simd::multiply_conjugate(received, d_scratch, d_scratch, n);
    simd::add_scaled(d_scratch, 1 / level, d_products, n);
    float* const own = d_symbol_powers.data();
    std::fill(d_symbol_powers.begin(), d_symbol_powers.end(), 0.0f);
    simd::add_power(amplified, own, n);
    simd::multiply(own, weights.data(), own, n);
    simd::blend(d_powers.data(), 1, own, 1 / level, d_powers.data(), n);
}

float channel_fit::solve(simd::buffer& coefficients, simd::buffer& response, float prior_variance)
{
    const size_t n = d_carriers, size = d_basis.size();
    const float* const powers = d_powers.data();
    std::fill(d_symbol_powers.begin(), d_symbol_powers.end(), 1.0f);
    const float total = simd::sum_of_products(powers, d_symbol_powers.data(), n) + 1e-20f;
    const float ridge = weak_share * total / n + 1 / prior_variance;

    simd::weigh(response, powers, d_products, -1, d_gradient, n);
    simd::scale(d_gradient, -1, d_gradient, n);
    d_change.clear();
    d_direction.clear();
    d_residual.clear();
    float earlier_energy = INFINITY;
    for (int step = 0; step < most_steps; ++step) {
        d_basis.analyse(d_gradient, d_residual);
        simd::add_scaled(d_change, -ridge, d_residual, size);
        // In units of the mean power, so that squares stay within single precision at any SNR.
        simd::scale(d_residual, n / total, d_residual, size);
        const float energy = simd::energy(d_residual, size);
        simd::scale(d_direction, energy / earlier_energy, d_direction, size);
        simd::add_scaled(d_residual, 1, d_direction, size);
        earlier_energy = energy;

        d_basis.synthesise(d_direction, d_scratch);
        const float curvature =
            simd::weighted_power(d_scratch, powers, n) + ridge * simd::energy(d_direction, size);
        const float length = energy * (total / n) / curvature;
        if (!(length > 0 && length < INFINITY))
            break;
        simd::add_scaled(d_direction, length, d_change, size);
        simd::add_scaled(d_scratch, length, response, n);
        simd::weigh(d_scratch, powers, d_scratch, n);
        simd::add_scaled(d_scratch, -length, d_gradient, n);
        if (length * length * curvature <
            (d_is_white ? last_step_gain : last_coloured_step_gain) * d_basis.dimensions())
            break;
    }
    simd::add_scaled(d_change, 1, coefficients, size);

    // A fit of D unknowns to K values of random power has 1 / (1 - D / K) times the noise of one to
    // equal powers, where K is the effective number, (sum P)^2 / sum P^2.
    const float share = d_basis.dimensions() * simd::sum_of_products(powers, powers, n) / total;
    return n / total / std::max(1 - share / total, 1 / most_noise_rise);
}

} // namespace gr::declip::kernel
