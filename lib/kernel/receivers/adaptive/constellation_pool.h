// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/frame_row.h"
#include "kernel/core/resource_grid.h"
#include "kernel/core/slicer.h"

#include <deque>

namespace gr::declip::kernel {

//! A constellation, with what is needed to judge values that should lie on its points.
class judged_constellation
{
public:
    explicit judged_constellation(const std::vector<gr_complex>& points);

    const slicer& decisions() const { return d_slicer; }

    //! R^2, for the radius R of half the least distance. No two points' circles overlap.
    float radius_squared() const { return d_radius_squared; }

    /*!
     * The mean squared error from the points that were sent, given that from the nearest points.
     * The second is less once decisions go wrong. The error is taken to be Gaussian.
     */
    double true_error(double decision_error) const;

private:
    //! The true error at a place in d_decision_errors.
    double error_at(double index) const;

    slicer d_slicer;
    float d_radius_squared;
    std::vector<double> d_decision_errors; //!< Measured at rising true errors.
};

/*!
 * Every constellation of the layouts that a receiver has been given. Its cancellers are made for
 * the whole pool, so they need not be made again when an allocation changes among known ones.
 */
class constellation_pool
{
public:
    //! Whether select() would find every constellation of the layout in the pool.
    bool holds(const frame_layout& layout) const;

    //! Makes index_of() refer to this layout. It allocates only to add a constellation.
    void select(const frame_layout& layout);

    //! The index in the pool of a group's constellation, in the layout that was selected.
    size_t index_of(const frame_row::group& group) const { return d_indices[group.constellation]; }

    //! The row as the cancellers take it. It refers to the row's arrays.
    symbol_layout describe(const frame_row& row) const;

    size_t size() const { return d_points.size(); }
    const constellation_set& points() const { return d_points; }
    const judged_constellation& operator[](size_t index) const { return d_judged[index]; }

private:
    constellation_set d_points;
    std::deque<judged_constellation> d_judged; //!< Adding one moves none of the others.
    std::array<size_t, frame_layout::max_constellations> d_indices{};
};

} // namespace gr::declip::kernel
