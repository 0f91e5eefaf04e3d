// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <vector>

/*
 * Nonlinear functions of a signal's envelope. All round n up to a whole vector, and all
 * but memory_polynomial() work in place.
 */
namespace gr::declip::simd {

//! out = gain * in * min(1, level / |in|)
void limit(const_planar in, planar out, size_t n, float level, gr_complex gain);

//! out = gain * in / (1 + (|in| / level)^(2 smoothness))^(1 / (2 smoothness))
void rapp(const_planar in, planar out, size_t n, float level, float smoothness, gr_complex gain);

//! With p = |in|^2, out = gain * in / (1 + compression p) * exp(j turn p / (1 + knee p)).
struct saleh_curve {
    gr_complex gain;
    float compression;
    float turn;
    float knee;
};
void saleh(const_planar in, planar out, size_t n, const saleh_curve& curve);

/*!
 * Limits the input to `level` and multiplies it by a gain interpolated from a table whose
 * entry i belongs to the amplitude level * i / steps. The table has steps + 2 entries.
 */
void table_gain(const_planar in, planar out, size_t n, float level, const_planar table, int steps);

//! The furthest that a memory polynomial may reach, each way, in samples.
inline constexpr int max_reach = 256;

//! x[n - lag] times a polynomial in |x[n - envelope_lag]| * envelope_scale.
struct polynomial_branch {
    int lag;
    int envelope_lag;
    std::vector<gr_complex> coefficients; //!< Lowest power first; never empty.
};

//! The sum of the branches, where x is the input limited to `level`.
struct polynomial_bank {
    std::vector<polynomial_branch> branches;
    float level;
    float envelope_scale;
    int before; //!< Samples read before in[0].
    int after;  //!< Samples read past in[n - 1]. In place only if both are zero.
};
void memory_polynomial(const_planar in, planar out, size_t n, const polynomial_bank& bank);

} // namespace gr::declip::simd
