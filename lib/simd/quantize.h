// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

/*
 * Nearest-point searches. Each rounds n up to a whole vector and gives a valid point for
 * any input, NaN included.
 */
namespace gr::declip::simd {

//! The levels first + i * step, for i from 0 to count - 1.
struct axis {
    float first;
    float step;
    int count;
};

//! The point with index i * im.count + q has level i on `re` and level q on `im`.
struct lattice {
    axis re;
    axis im;
};

//! Writes the nearest points, and their indices unless `indices` is null.
void nearest_in_lattice(
    const_planar in, size_t n, const lattice& points, planar out, int32_t* indices);
void nearest_in_list(
    const_planar in, size_t n, const std::vector<gr_complex>& points, planar out, int32_t* indices);

} // namespace gr::declip::simd
