// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

#include <gnuradio/declip/api.h>

namespace gr::declip::kernel {

/*!
 * Estimates noise that need be neither white nor steady, from residuals: what is left of received
 * symbols when the channel and the transmitter's model have explained all that they can. The
 * variance on carrier k of symbol i is taken to be
 *
 *     level[i] * shape[k]
 *
 * The shape is exactly 1 except on carriers that stand out by more than chance, such as those under
 * a narrow interferer. So white noise pays nothing for a noisy estimate of its own spectrum. The
 * usual level is a running mean. It leaves out a lone symbol that is far above it, such as one with
 * a click, and starts afresh when the noise has changed for good.
 */
class DECLIP_API noise_estimator
{
public:
    explicit noise_estimator(size_t carriers);

    //! Starts a frame, with white noise of this level.
    void begin(float level);

    //! Keeps the estimate, and forgets the symbols that gave it.
    void forget();

    //! The level of one symbol's residual, given the shape.
    float level_of(const simd::buffer& residual) const;

    /*!
     * Adds a symbol's level to the usual one.
     * \param is_typical Whether later symbols will be like it even if it stands out. A header is
     *        the first symbol to bear the full distortion.
     */
    void add_level(float level, bool is_typical = false);

    /*!
     * Adds a symbol to the shape. The channel must already fit it: a carrier whose channel is wrong
     * would count as noisy, and would then have too little weight to be put right.
     */
    void add_spectrum(const simd::buffer& residual, float level);

    //! Makes a new estimate from the symbols that have been added.
    void update();

    float usual_level() const { return d_level; }
    //! Whether a symbol's level is above the usual one by more than chance.
    bool is_raised(float level) const { return level > d_chance_factor * d_level; }
    //! Whether it is so far above it that something must have happened to the symbol.
    bool stands_out(float level) const { return level > d_outlier_factor * d_level; }

    bool is_white() const { return d_is_white; }
    const simd::reals& shape() const { return d_shape; }
    //! The inverse of the shape, with zeros in its padding.
    const simd::reals& weights() const { return d_weights; }

private:
    void find_shape();

    size_t d_carriers;
    float d_chance_factor;
    float d_outlier_factor;
    float d_level = 1;
    // The fading sums of the levels and of their number.
    float d_levels = 0;
    float d_level_count = 0;
    float d_last_outlier = 0; //!< The last symbol's level if it stood out, or else 0.
    // The fading sums of |residual|^2 / level and of the number of symbols.
    simd::reals d_profile;
    float d_profile_count = 0;
    bool d_is_white = true;
    simd::reals d_shape;
    simd::reals d_weights;
    simd::reals d_scratch;
};

} // namespace gr::declip::kernel
