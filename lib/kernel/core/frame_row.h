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

    std::vector<group> groups; //!< In the order of their constellations. None is without elements.
    size_t largest = 0;        //!< The index of the group with the most elements.
    std::vector<size_t> known_positions;
    std::vector<gr_complex> known_values;
    std::vector<size_t> empty_positions;

    // The vector code takes whole rows, in the grid's order.
    simd::reals kinds;
    simd::buffer known;
};

} // namespace gr::declip::kernel
