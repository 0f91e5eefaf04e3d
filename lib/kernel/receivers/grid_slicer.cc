// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/grid_slicer.h"

namespace gr::declip::kernel {

grid_slicer::grid_slicer(const constellation_set& constellations,
                         carrier_layout order,
                         size_t carriers)
    : d_is_listed(carriers),
      d_slicers(constellations.begin(), constellations.end()),
      d_order(std::move(order)),
      d_carriers(carriers),
      d_nearest(d_order.buffer_len())
{
    d_empty.reserve(carriers);
}

void grid_slicer::set_layouts(span<symbol_layout> layouts)
{
    d_layouts = layouts;
    d_has_known = false;
    bool are_alike = true;
    for (const symbol_layout& layout : layouts) {
        d_has_known |= !layout.known_positions().empty();
        are_alike = are_alike && layout.is_uniform(d_carriers) &&
                    layout.data()[0].constellation == layouts[0].data()[0].constellation;
    }
    d_only = are_alike ? &of(layouts[0].data()[0].constellation) : nullptr;

    d_largest = nullptr;
    if (d_only || d_order.width() > 1)
        return;
    for (const data_elements& group : layouts[0].data())
        if (!d_largest || group.positions.size() > d_largest->positions.size())
            d_largest = &group;
    find_empty(layouts[0]);
}

void grid_slicer::find_empty(const symbol_layout& layout)
{
    d_empty.clear();
    size_t listed = layout.known_positions().size();
    for (const data_elements& group : layout.data())
        listed += group.positions.size();
    if (listed == d_carriers)
        return;
    std::fill(d_is_listed.begin(), d_is_listed.end(), 0);
    uint8_t* const is_listed = d_is_listed.data();
    for (const size_t position : layout.known_positions())
        is_listed[position] = 1;
    for (const data_elements& group : layout.data())
        for (const size_t position : group.positions)
            is_listed[position] = 1;
    for (size_t position = 0; position < d_carriers; ++position)
        if (!is_listed[position])
            d_empty.push_back(d_order.index_of(position));
}

//! The vector code decides the whole symbol as the largest group, and the few others are put right.
void grid_slicer::decide_largest_first(const_planar estimate, simd::buffer& decisions)
{
    of(d_largest->constellation).decide(estimate, decisions.size(), decisions);
    for (const data_elements& group : d_layouts[0].data())
        if (&group != d_largest) {
            of(group.constellation).decide(estimate, d_nearest.size(), d_nearest);
            copy_nearest(group, 0, decisions);
        }
    for (const size_t index : d_empty)
        decisions.set(index, 0);
}

void grid_slicer::copy_nearest(const data_elements& group,
                               size_t lane,
                               simd::buffer& decisions) const
{
    for (const size_t position : group.positions) {
        const size_t index = d_order.index_of(position) + lane;
        decisions.set(index, d_nearest.get(index));
    }
}

//! The vector code slices the whole buffer for one constellation, and each group takes its own
//! part.
void grid_slicer::decide_each_group(const_planar estimate, simd::buffer& decisions)
{
    decisions.clear();
    const slicer* last = nullptr;
    for (size_t lane = 0; lane < d_layouts.size(); ++lane)
        for (const data_elements& group : d_layouts[lane].data()) {
            const slicer& wanted = of(group.constellation);
            if (last != &wanted)
                wanted.decide(estimate, d_nearest.size(), d_nearest);
            last = &wanted;
            copy_nearest(group, lane, decisions);
        }
}

void grid_slicer::insert_known(size_t lane, simd::buffer& decisions) const
{
    const span<size_t> positions = d_layouts[lane].known_positions();
    for (size_t i = 0; i < positions.size(); ++i)
        decisions.set(d_order.index_of(positions[i]) + lane, d_layouts[lane].known_values()[i]);
}

} // namespace gr::declip::kernel
