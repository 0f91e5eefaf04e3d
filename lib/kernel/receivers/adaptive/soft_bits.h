// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/element_weights.h"
#include "kernel/receivers/residual_distortion.h"

namespace gr::declip::kernel {

/*!
 * The LLRs of an equalised symbol, whether it was cancelled or passed on. An element's variance is
 *
 *     v[k] = noise[k] + D
 *
 * where D is the distortion that is left, which residual_distortion estimates in each symbol. The
 * noise is either given, or is N / strength[k] with N estimated in turn with D. If neither the
 * noise nor the channel is known, D stands for both.
 */
class soft_bits
{
public:
    soft_bits(const constellation_set& constellations, size_t carriers, double frame_power);

    //! Writes ln(P(1) / P(0)) for each bit in the layout's order. `noise` may be null.
    void write(const symbol_layout& layout,
               const simd::buffer& values,
               const element_weights& weights,
               const float* noise,
               float* llrs);

private:
    const float d_power;
    const carrier_layout d_order;
    residual_distortion d_estimator;
    const simd::reals d_ones;
    simd::reals d_fixed;             //!< The part of each variance that is not being estimated.
    simd::reals d_inverse_strengths; //!< Large, but finite, where nothing was received.
    float d_distortion, d_noise;     //!< D and N in the last symbol.
};

} // namespace gr::declip::kernel
