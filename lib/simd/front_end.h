// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <array>

// Corrections and statistics that a receiver applies to a radio's signal. All arrays must hold
// padded(n) values, and `out` may be `in`.
namespace gr::declip::simd {

/*!
 * Applies a phase ramp, such as that of a frequency or a timing offset:
 *
 *     out[i] = in[i] * exp(j (phase + slope * positions[i]))
 *
 * `phase` is in radians, and `slope` in radians per unit of `positions`.
 */
void rotate(
    const_planar in, const float* positions, float phase, float slope, planar out, size_t n);

//! Removes a DC offset and the mirror image that IQ imbalance causes. With x = in - dc,
//! out = x - image * conj(x).
void remove_offsets(const_planar in, gr_complex dc, gr_complex image, planar out, size_t n);

//! The sums from which the covariance of two stretches of a signal follows.
struct lag_sums {
    gr_complex product; //!< The sum of late * conj(early).
    gr_complex early;   //!< The sum of early.
    gr_complex late;    //!< The sum of late.
    float early_power;  //!< The sum of |early|^2.
    float late_power;   //!< The sum of |late|^2.
};

//! Sums over exactly n values of each stretch. The padding is read, but does not count.
lag_sums sum_at_lag(const_planar early, const_planar late, size_t n);

//! The power and the extremes of a stretch of samples. With no samples, all are 0.
struct level_sums {
    float energy;     //!< The sum of |x|^2.
    float peak_power; //!< The highest |x|^2.
    //! The highest of I, -I, Q and -Q, or 0 for one that is never positive.
    std::array<float, 4> extremes;
};

//! Measures exactly n values. The padding is read, but does not count.
level_sums measure_levels(const_planar in, size_t n);

//! How many of exactly n values equal `value`.
size_t count_equal(const float* in, float value, size_t n);

//! The number of values on either side that local_power() takes in.
inline constexpr int local_power_reach = 2;

//! out[i] is the mean of |in|^2 from i - local_power_reach to i + local_power_reach, so `in` needs
//! that margin.
void local_power(const_planar in, float* out, size_t n);

//! values[i] *= weights[i] * min(1, level * ceilings[i] / powers[i])
void suppress_excess(planar values,
                     const float* powers,
                     const float* ceilings,
                     float level,
                     const float* weights,
                     size_t n);

//! Shortens each value whose |x|^2 exceeds `power` to that power, and keeps its phase.
void limit_power(planar values, float power, size_t n);

//! out = matrix * in. The matrix is stored by columns of padded(rows) values. `in` needs no
//! padding, and must not be `out`.
void apply_matrix(const_planar matrix, size_t rows, size_t columns, const_planar in, planar out);

} // namespace gr::declip::simd
