// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>

// Sums, counts and extremes over exactly n values. The arrays must be padded to whole vectors.
namespace gr::declip::simd {

struct agreement {
    gr_complex correlation; //!< The sum of a * conj(b).
    float power;            //!< The sum of |b|^2.
    float error;            //!< The sum of |a - b|^2.
};

agreement compare(const_planar a, const_planar b, size_t n);

//! The sum of |x|^2.
inline float energy(const_planar values, size_t n) { return compare(values, values, n).power; }

//! The highest |x|^2.
float peak_power(const_planar values, size_t n);

//! Adds to each count the number of values whose |x|^2 exceeds its threshold.
void count_above(
    const_planar values, size_t n, const float* thresholds, double* counts, size_t levels);

//! A slicer's points and indices.
struct decisions {
    const_planar points;
    const int32_t* indices;
};

struct mismatches {
    uint32_t bits;
    uint32_t points;
    uint32_t parts; //!< Real and imaginary parts, each on its own.
};

//! The bits of an index: table[index], or with no table index ^ (index >> 1 & gray_mask).
struct labelling {
    const uint32_t* table;
    uint32_t gray_mask;
};

mismatches count_mismatches(decisions a, decisions b, labelling labels, size_t n);

} // namespace gr::declip::simd
