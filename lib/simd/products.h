// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

// Polynomials of the rows of a batch (lanes.h).
namespace gr::declip::simd {

/*!
 * The first rows of `products` are the inputs, and each further one is the product of two earlier
 * ones. An output is a sum of groups, and a group is a linear combination of consecutive rows
 * times the conjugate of one more. So a term costs one multiplication.
 */
struct polynomial_program {
    struct pair {
        uint32_t a, b;
    };
    struct group {
        uint32_t first, count;
        int32_t conjugate; //!< -1 for none.
    };

    std::vector<float> scales; //!< Of the inputs.
    std::vector<pair> products;
    std::vector<std::vector<group>> outputs;
    std::vector<gr_complex> coefficients; //!< In the order of their use.
};

//! `out` may be `in`.
void evaluate(const polynomial_program& program, const_planar in, float* scratch, planar out);

//! The floats of scratch for this many rows of products.
constexpr size_t scratch_for(size_t rows) { return 2 * rows * max_lanes; }

} // namespace gr::declip::simd
