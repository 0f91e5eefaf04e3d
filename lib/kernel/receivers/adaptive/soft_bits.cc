// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/soft_bits.h"

#include "simd/lock.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

//! The first guess of each variance, and the least, over the elements' power.
constexpr float first_share = 0.01f, least_share = 1e-6f;
//! A search ends when a step moves the variances by less than this share, which is 0.4 dB.
constexpr float tolerance = 0.1f;

} // namespace

soft_bits::soft_bits(const constellation_set& constellations, size_t carriers, double frame_power)
    : d_power(frame_power),
      d_order(carrier_layout::in_grid_order(carriers)),
      d_estimator(constellations, d_order, frame_power),
      d_ones(d_order.buffer_len(), 1),
      d_fixed(d_ones.size()),
      d_inverse_strengths(d_ones.size()),
      d_distortion(first_share * d_power),
      d_noise(d_distortion)
{
}

void soft_bits::write(const symbol_layout& layout,
                      const simd::buffer& values,
                      const element_weights& weights,
                      const float* noise,
                      float* llrs)
{
    const size_t n = values.size();
    const auto fit = [&](const simd::reals& spread, float guess) {
        const residual_distortion::symbol symbol{ layout, values, d_fixed, spread };
        // A guess at the floor would take many steps to rise, so it starts no lower than -40 dB.
        return std::max(
            d_estimator.fit(symbol, std::max(guess, 1e-4f * d_power), 4 * d_power, tolerance),
            least_share * d_power);
    };
    if (weights.is_even()) {
        std::fill(d_fixed.begin(), d_fixed.end(), 0.0f);
    } else if (noise) {
        for (size_t k = 0; k < n; ++k)
            d_fixed[k] = weights.strengths()[k] > 0 ? noise[k] : INFINITY;
    } else {
        simd::inverse_or_zero(weights.strengths().data(), d_inverse_strengths.data(), n);
        std::fill(d_fixed.begin(), d_fixed.end(), d_distortion);
        d_noise = fit(d_inverse_strengths, d_noise);
        simd::blend(d_inverse_strengths.data(), d_noise, d_ones.data(), 0, d_fixed.data(), n);
    }
    d_distortion = fit(d_ones, d_distortion);
    const float* variances =
        d_estimator.variances({ layout, values, d_fixed, d_ones }, d_distortion);
    d_estimator.slicer().write_llrs(layout, values, variances, llrs);
}

} // namespace gr::declip::kernel
