// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/quantize.h"

#include <optional>

namespace gr::declip::kernel {

/*!
 * Hard decisions: for each value y, the constellation point s with the least |y - s|.
 *
 * Points that fill an evenly spaced rectangular lattice, at any scale and with any labels, are
 * found by rounding each axis. Other constellations take a search of all points. A point has a
 * label, which is the bits that it carries, and an index, which is the number that the vector code
 * finds for it: its place in the lattice, or without a lattice its label.
 */
class slicer
{
public:
    //! `labelled_points` holds the point with label i at place i.
    explicit slicer(std::vector<gr_complex> labelled_points);

    //! Writes the points nearest to `n` values to `out`, which may be `in`, and their indices to
    //! `indices` unless that is null. All arrays must be padded to whole SIMD vectors.
    void decide(const_planar in, size_t n, planar out, int32_t* indices = nullptr) const;
    uint32_t label(int32_t index) const { return d_labels[index]; }
    //! The label of each index.
    const std::vector<uint32_t>& labels() const { return d_labels; }

    //! The points in label order.
    const std::vector<gr_complex>& points() const { return d_points; }
    //! Empty unless the points form a lattice.
    const std::optional<simd::lattice>& lattice() const { return d_lattice; }
    double mean_power() const { return d_mean_power; }
    //! The variance of a point's power, over the square of the mean power.
    double power_variance() const;
    //! The least Euclidean distance between two points. Without a lattice it compares all pairs.
    double minimum_distance() const;

private:
    void find_lattice();

    std::vector<gr_complex> d_points;
    std::vector<uint32_t> d_labels;
    std::optional<simd::lattice> d_lattice;
    double d_mean_power = 0;
};

} // namespace gr::declip::kernel
