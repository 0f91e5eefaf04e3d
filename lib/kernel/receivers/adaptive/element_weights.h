// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

namespace gr::declip::kernel {

/*!
 * How much each element of an equalised symbol counts. An element's strength is its SNR over the
 * symbol's mean: |h|^2 for a channel h, or one over its noise's variance. Its weight is that
 * strength, but at most 1, because on strong carriers the error is mostly distortion, which does
 * not fade. All arrays are in the grid's order.
 */
class element_weights
{
public:
    explicit element_weights(size_t carriers);

    /*!
     * Takes up a symbol's channel or noise, either of which may be null. An element of `values`
     * that is not finite, or is absurdly large, is set to zero and gets no weight.
     * \param error The error's power at the mean strength, over the signal's. It sets shrinks().
     * \return Whether the symbol holds anything to work on.
     */
    bool set(simd::buffer& values, const gr_complex* channel, const float* noise, float error);

    //! Sets these elements of `values` to zero too, and takes their weight away.
    void ignore(simd::buffer& values, const std::vector<size_t>& positions);

    //! Whether all elements count alike, so that shrinks() and strengths() are all 1.
    bool is_even() const { return d_is_even; }

    const simd::reals& weights() const { return d_weights; }
    const simd::reals& strengths() const { return d_strengths; }

    //! The factor SNR / (1 + SNR) of the linear estimate with the least mean squared error, over
    //! that at the mean strength. It keeps the noise in a deep fade from being decided as a corner.
    const simd::reals& shrinks() const { return d_shrinks; }

    //! The positions whose values were set to zero.
    const std::vector<size_t>& spoiled() const { return d_spoiled; }

private:
    void clear_spoiled(simd::buffer& values);

    const size_t d_carriers;
    simd::reals d_ones; //!< 1 for each carrier, and 0 in the padding.
    simd::reals d_weights, d_strengths, d_shrinks;
    simd::buffer d_channel;
    std::vector<size_t> d_spoiled;
    bool d_is_even = true;
};

} // namespace gr::declip::kernel
