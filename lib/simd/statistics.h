// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>

#include <cstdint>

// Counts and extremes over exactly n values. The arrays must be padded to whole vectors.
namespace gr::declip::simd {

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

//! `labels` gives the bits of each index.
mismatches count_mismatches(decisions a, decisions b, const uint32_t* labels, size_t n);

} // namespace gr::declip::simd
