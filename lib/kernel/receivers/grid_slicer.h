// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/carrier_layout.h"
#include "kernel/core/resource_grid.h"
#include "kernel/core/slicer.h"

namespace gr::declip::kernel {

/*!
 * Hard decisions on symbols whose layouts may differ. Buffers are in the order of a carrier_layout,
 * and hold as many symbols side by side as that layout is wide.
 */
class grid_slicer
{
public:
    grid_slicer(const constellation_set& constellations, carrier_layout order, size_t carriers);

    const slicer& of(size_t constellation) const { return d_slicers[constellation]; }

    //! Sets the layouts of the symbols in the buffers. They must stay valid while they are in use.
    void set_layouts(span<symbol_layout> layouts);

    /*!
     * Decides each data element for the nearest point of its own constellation, and sets the empty
     * elements to zero. The known elements are undefined until insert_known().
     */
    void decide(const_planar estimate, simd::buffer& decisions)
    {
        if (d_only)
            d_only->decide(estimate, decisions.size(), decisions);
        else if (d_largest)
            decide_largest_first(estimate, decisions);
        else
            decide_each_group(estimate, decisions);
    }

    //! Sets the known elements to their values.
    void insert_known(simd::buffer& decisions) const
    {
        for (size_t lane = 0; d_has_known && lane < d_layouts.size(); ++lane)
            insert_known(lane, decisions);
    }

private:
    void find_empty(const symbol_layout& layout);
    void decide_largest_first(const_planar estimate, simd::buffer& decisions);
    void copy_nearest(const data_elements& group, size_t lane, simd::buffer& decisions) const;
    void decide_each_group(const_planar estimate, simd::buffer& decisions);
    void insert_known(size_t lane, simd::buffer& decisions) const;

    span<symbol_layout> d_layouts;
    const slicer* d_only = nullptr; //!< The slicer for all of them, if one serves.
    //! The largest group of data, if the buffers hold a single symbol.
    const data_elements* d_largest = nullptr;
    std::vector<size_t> d_empty;      //!< The buffer indices of that symbol's empty elements.
    std::vector<uint8_t> d_is_listed; //!< For each position, whether it is data or known.
    bool d_has_known = false;
    std::vector<slicer> d_slicers;
    carrier_layout d_order;
    size_t d_carriers;
    simd::buffer d_nearest;
};

} // namespace gr::declip::kernel
