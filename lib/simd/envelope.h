// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <vector>

/*
 * Amplifier curves: nonlinear functions of a signal's envelope.
 *
 * All round n up to a whole SIMD vector, so their arrays must hold padded(n) values. `out` may be
 * `in`, except for a memory_polynomial() that has memory.
 */
namespace gr::declip::simd {

//! out = gain * in * min(1, level / |in|)
void limit(const_planar in, planar out, size_t n, float level, gr_complex gain);

//! out = gain * in / (1 + (|in| / level)^(2 smoothness))^(1 / (2 smoothness))
void rapp(const_planar in, planar out, size_t n, float level, float smoothness, gr_complex gain);

/*!
 * Saleh's model, scaled to the input power p = |in|^2:
 *
 *     out = gain * in / (1 + compression p) * exp(j phase_slope p / (1 + knee p))
 */
struct saleh_curve {
    gr_complex gain;
    float compression; //!< The inverse of the power at which the output amplitude peaks.
    float phase_slope; //!< The phase shift of small signals, in radians per unit of power.
    float knee;        //!< The inverse of the power at which the phase shift is half its limit.
};

//! Applies a saleh_curve.
void saleh(const_planar in, planar out, size_t n, const saleh_curve& curve);

/*!
 * out = limit(in, level) * gain(min(|in|, level)), with the gain interpolated linearly.
 *
 * Entry i of `table` is the complex gain at the amplitude level * i / steps. The table has
 * steps + 2 entries, because an input at `level` reads the entry after its own.
 */
void table_gain(const_planar in, planar out, size_t n, float level, const_planar table, int steps);

//! One soft limiter of a limiter_sum(), scaled so that the sum takes three operations for it.
struct limiter_term {
    float inverse_level; //!< One over the amplitude at which it limits.
    gr_complex ceiling;  //!< Its gain times that amplitude: the output for a large, real input.
};

//! out = in * the sum over the `count` terms of ceiling * min(inverse_level, 1 / |in|). Any curve
//! of straight pieces is such a sum, and needs no lookup in a table. It is for a receiver's model:
//! |in| must be below 1e19, and on x86 1 / |in| errs by up to 4 parts in 10,000 (-68 dB).
void limiter_sum(const_planar in, planar out, size_t n, const limiter_term* terms, size_t count);

//! The largest lag of a memory polynomial, either way, in samples. It bounds the arrays that
//! memory_polynomial() keeps on the stack.
inline constexpr int max_reach = 256;

//! The terms that share their lags: x[n - lag] * P(|x[n - envelope_lag]| * envelope_scale).
struct polynomial_branch {
    int lag;
    int envelope_lag;
    //! Of the polynomial P, lowest power first. Never empty.
    std::vector<gr_complex> coefficients;
};

//! A generalised memory polynomial: the sum of its branches.
struct polynomial_bank {
    std::vector<polynomial_branch> branches;
    float level; //!< The branches' x is the input with its envelope limited to this value.
    //! Brings the envelope near 1, so that its high powers stay in range.
    float envelope_scale;
    int before; //!< The largest lag: samples that are read before in[0].
    int after;  //!< The largest lead: samples that are read past the last output's own.
};

//! Applies a polynomial_bank with no delay. `in` must be readable from -before up to
//! padded(n) + padded(before + after). `out` may be `in` only if `before` and `after` are 0.
void memory_polynomial(const_planar in, planar out, size_t n, const polynomial_bank& bank);

} // namespace gr::declip::simd
