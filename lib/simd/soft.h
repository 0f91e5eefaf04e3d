// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <vector>

/*
 * Soft decisions in Gaussian noise. Each rounds n up to a whole vector, and takes a value that is
 * not finite for one that was not received. An LLR is ln(P(1) / P(0)), and those of label bit b,
 * counted from the most significant, start at llrs[b * stride].
 */
namespace gr::declip::simd {

inline constexpr int max_label_bits = 16;
//! About where LLRs saturate.
inline constexpr float certain_llr = 60;

//! A constellation is the sum of one such factor, or of a real and an imaginary one.
struct factor {
    enum { real, imaginary, both } parts;
    std::vector<int> bits;          //!< The label bit behind each bit of an index, lowest first.
    std::vector<gr_complex> points; //!< By index.
};
using alphabet = std::vector<factor>;

//! A mean and a variance for each value.
struct beliefs {
    planar mean;
    float* variance;
};

void posterior(const alphabet& points, const_planar in, const float* noise, beliefs out, size_t n);

void bit_llrs(const alphabet& points,
              const_planar in,
              const float* noise,
              float* llrs,
              size_t stride,
              size_t n);

//! The points' mean and variance, if their bits are independent.
void expected_points(
    const alphabet& points, const float* llrs, size_t stride, beliefs out, size_t n);

} // namespace gr::declip::simd
