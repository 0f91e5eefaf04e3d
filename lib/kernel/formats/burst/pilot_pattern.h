// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/resource_grid.h"

namespace gr::declip::kernel {

/*!
 * Where the pilots lie in each symbol of a burst's payload.
 *
 * Fixed pilots stay on the grid's pilot carriers. Scattered ones all move up the band by the same
 * number of carriers, and those that pass its top come in again at its bottom, so every symbol has
 * as many data carriers as the grid. With G the widest step from one of the grid's pilots to the
 * next, the shifts are 0 to G - 1, and so every carrier holds a pilot once in G symbols. They come
 * in the order of golden_stride(), so that a few symbols already sample the band evenly. If G is
 * above 64, then 64 shifts are spread evenly over it.
 */
class pilot_pattern
{
public:
    //! Refuses to scatter the pilots of a grid that has none.
    pilot_pattern(const carrier_grid& grid, bool is_scattered);

    //! The positions of the pilots in a symbol of the payload, in the order of their values.
    span<size_t> pilots(size_t symbol) const { return d_cycle[symbol % d_cycle.size()].pilots; }
    //! The other positions, in the order of the grid.
    span<size_t> data(size_t symbol) const { return d_cycle[symbol % d_cycle.size()].data; }

private:
    struct positions {
        std::vector<size_t> pilots;
        std::vector<size_t> data;
    };

    std::vector<positions> d_cycle;
};

} // namespace gr::declip::kernel
