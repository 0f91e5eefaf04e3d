// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/estimation/channel_basis.h"
#include "kernel/packets/estimation/noise_estimator.h"

namespace gr::declip::kernel {

/*!
 * Fits one frequency response h = B c, with B a channel_basis, to received symbols Y and what the
 * amplifier sent in them, X. It minimises
 *
 *     sum over the symbols and the carriers k of |Y[k] - h[k] X[k]|^2 / noise[k]
 *
 * With the sums P[k] of |X[k]|^2 / noise[k] and Q[k] of Y[k] conj(X[k]) / noise[k], the normal
 * equations are B' diag(P) B c = B' Q. P is much the same on most carriers, so their matrix is
 * close to a multiple of the identity. Conjugate gradients, started from a prediction, then need a
 * single step as a rule. Carriers on which nothing was sent are filled in by their neighbours.
 */
class channel_fit
{
public:
    //! The basis must outlive it.
    explicit channel_fit(channel_basis& basis);

    void clear();

    //! Adds a symbol whose noise has this level, and the estimator's shape.
    void add(const simd::buffer& received,
             const simd::buffer& amplified,
             const noise_estimator& noise,
             float level);

    /*!
     * Moves a channel from a first guess to the fit. Both of its forms change alike, and the
     * response may have a further part that lies outside the basis.
     * \param prior_variance Of each coefficient about the guess, or infinity.
     * \return The variance that the noise alone would give each coefficient.
     */
    float
    solve(simd::buffer& coefficients, simd::buffer& response, float prior_variance = INFINITY);

    //! P, and after solve() the part Q - P h that the fit has left.
    const simd::reals& powers() const { return d_powers; }
    const simd::buffer& gradient() const { return d_gradient; }

private:
    channel_basis& d_basis;
    const size_t d_carriers;
    bool d_is_white = true;
    simd::buffer d_products;
    simd::reals d_powers;
    simd::reals d_symbol_powers;
    simd::buffer d_gradient;
    simd::buffer d_scratch;
    // The vectors of conjugate gradients, as coefficients.
    simd::buffer d_change;
    simd::buffer d_residual;
    simd::buffer d_direction;
};

} // namespace gr::declip::kernel
