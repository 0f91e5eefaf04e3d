// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>

#include <array>

// Complex signals as sums of real basis vectors, and a Kalman filter on their coefficients.
namespace gr::declip::simd {

//! Real vectors, stored one after another.
struct real_basis {
    static constexpr size_t row_multiple = 4;

    const float* values;
    size_t rows;   //!< The number of vectors, a multiple of row_multiple.
    size_t length; //!< Of each, in whole SIMD vectors.
};

//! coefficients[i] = sum over k of basis[i][k] * in[k], for exactly basis.rows values of i.
void project(real_basis basis, const_planar in, planar coefficients);

//! out[k] = sum over i of basis[i][k] * coefficients[i]
void combine(real_basis basis, const_planar coefficients, planar out);

//! What one step of a Kalman filter with three states does to each of many independent values.
struct kalman_step {
    std::array<std::array<float, 3>, 3> transition; //!< F.
    std::array<float, 3> gains;                     //!< K.
};

/*!
 * Runs that step on n values, rounded up to a whole SIMD vector. For each, with its states x,
 *
 *     x = F x,    innovation = measured - x[0],    x += K innovation
 *
 * Returns the sum of |innovation|^2, which includes the padding.
 */
float filter(const kalman_step& step,
             const_planar measured,
             const std::array<planar, 3>& states,
             size_t n);

} // namespace gr::declip::simd
