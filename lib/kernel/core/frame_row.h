// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

#include <gnuradio/declip/frame_layout.h>

namespace gr::declip::kernel {

/*!
 * One symbol of a frame_layout, in the forms that the kernels work on. The layout prepares them
 * when it is made, so that a receiver can take up another layout without allocating.
 */
struct frame_row {
    //! The entries of `kinds` for an element that is empty, and for one that only pads the row.
    static constexpr int empty_kind = -2, padding_kind = -3;

    //! The data elements of one constellation.
    struct group {
        size_t constellation; //!< An index into the layout's constellations.
        std::vector<size_t> positions;
    };

    frame_row(const frame_layout& layout, size_t symbol);

    static const frame_row& of(const frame_layout& layout, size_t symbol)
    {
        return (*layout.d_rows)[symbol];
    }

    //! The mean of the rows' powers, each weighted by itself. That is where the distortion arises.
    static double loud_power(const frame_layout& layout)
    {
        double squares = 0;
        for (const frame_row& row : *layout.d_rows)
            squares += row.power * row.power;
        return squares / (layout.mean_power() * layout.symbols());
    }

    std::vector<group> groups; //!< In the order of their constellations. None is without elements.
    size_t largest = 0;        //!< The index of the group with the most elements.
    std::vector<size_t> known_positions;
    std::vector<gr_complex> known_values;
    std::vector<size_t> empty_positions;
    double power = 0; //!< The mean power of an element, counting the empty ones.

    // The vector code takes whole rows, in the grid's order.
    simd::reals kinds;
    simd::buffer known;
};

} // namespace gr::declip::kernel
