// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

/*
 * Measures of how closely a symbol's elements lie on their points, and the arithmetic of following
 * a gain on each carrier. All functions round n up to a whole SIMD vector, so arrays must hold
 * padded(n) values, and the padding must be finite.
 */
namespace gr::declip::simd {

/*!
 * Weighted sums over values z with the points s. With the error e = z - s and t = |e|^2 / R^2, the
 * score is psi = e max(0, 1 - t), and its derivative with respect to e is 1 - 2 t where t < 1.
 */
struct lock_sums {
    float count = 0;            //!< The sum of the weights.
    float slope = 0;            //!< Of the score's derivative.
    float score_power = 0;      //!< Of |psi|^2.
    float error = 0;            //!< Of |e|^2.
    float power = 0;            //!< Of |s|^2.
    gr_complex correlation = 0; //!< Of psi conj(s).
    float value_power = 0;      //!< Of |z|^2, each at most 6 times error_bounds::most_error.
};

//! The elements that a sum covers: those whose entry in `kinds` is `kind`, each with its weight.
struct selection {
    const float* kinds;
    float kind;
    const float* weights;
};

//! What bounds the influence of one value.
struct error_bounds {
    float inverse_radius_squared; //!< 1 / R^2. With 0 the score is the error itself.
    float most_error;             //!< The most that one |e|^2 adds to lock_sums::error.
};

/*!
 * Sums over the selected elements. For those elements it also copies `points` to `decided` and
 * writes the weight times psi to `scores`, unless the `re` of `decided` is null.
 */
lock_sums measure_lock(const_planar values,
                       const_planar points,
                       selection elements,
                       error_bounds bounds,
                       planar decided,
                       planar scores,
                       size_t n);

//! How the errors u of the carriers' gains in one symbol compare with those of the one before.
struct lag_sums {
    float correlation; //!< The sum of Re(u conj(earlier u)).
    float power;       //!< The sum of |u|^2.
};

/*!
 * Replaces `errors` with u = scores conj(decided), and compares that with what they were. Then
 * multiplies `factors` by 1 - step u, unless the step is zero.
 */
lag_sums follow_gains(
    const_planar scores, const_planar decided, planar errors, float step, planar factors, size_t n);

//! out = 1 / in, with 0 for an input that is not finite or is negative. 0 counts as 1e-20.
void inverse_or_zero(const float* in, float* out, size_t n);

//! out = |in|^2, with 0 for an input that is not finite or whose power is above 1e30.
void power_or_zero(const_planar in, float* out, size_t n);

//! strengths *= scale, and then weights = min(strengths, 1) and
//! shrinks = min(1, strengths (1 + noise) / (strengths + noise)).
void weigh_strengths(
    float* strengths, float scale, float noise, float* weights, float* shrinks, size_t n);

} // namespace gr::declip::simd
