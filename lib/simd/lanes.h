// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>

/*
 * Short vectors are processed max_lanes at a time, one in each lane. Such a "batch" is a planar
 * array of rows: row k holds value k of every vector.
 */
namespace gr::declip::simd {

//! The index of a row's first lane.
constexpr size_t row(size_t k) { return k * max_lanes; }

//! Spreads up to max_lanes consecutive vectors over the lanes, and zeroes the other lanes.
void to_lanes(const gr_complex* vectors, size_t count, size_t rows, planar batch);
void from_lanes(const_planar batch, size_t rows, size_t count, gr_complex* vectors);

//! A bit for each lane, set where the two batches differ.
uint32_t differing_lanes(const_planar a, const_planar b, size_t rows);

//! out = matrix * in, for a square matrix stored row by row. Not in place.
void multiply_lanes(const gr_complex* matrix, size_t rows, const_planar in, planar out);

} // namespace gr::declip::simd
