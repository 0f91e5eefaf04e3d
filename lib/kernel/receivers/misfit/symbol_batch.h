// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

#include <gnuradio/declip/carrier_grid.h>

namespace gr::declip::kernel {

/*!
 * Some received OFDM symbols, kept so that they can be tested against a model. Each array has one
 * row of carriers after another, in the grid's order. With y a received element and G the gain
 * with which the model lets its symbol s arrive (weight, Bussgang gain and channel), a value is
 *
 *     z = y / G = s + interference + distortion + noise
 *
 * if the model is right.
 */
struct symbol_batch {
    symbol_batch(const carrier_grid& grid, size_t rows)
        : grid(grid),
          rows(rows),
          size(rows * grid.size()),
          values(size),
          simulated(size),
          interference(size),
          pilots(size),
          weights(padded(size)),
          data_mask(padded(size)),
          numbers(rows)
    {
        for (size_t row = 0; row < rows; ++row)
            for (const size_t position : grid.data_positions())
                data_mask[row * grid.size() + position] = 1;
    }

    const carrier_grid grid;
    const size_t rows;
    const size_t size;   //!< The number of elements.
    simd::buffer values; //!< z.
    //! What z would be for random data and no noise if the model were right. Every test is also
    //! run on these, so that what the model itself does to a signal is never taken for a fault.
    simd::buffer simulated;
    simd::buffer interference; //!< The undistorted part of other users' signals in z.
    simd::buffer pilots;       //!< Each pilot's value, and zero for data.
    //! |G|^2 over its row's mean, but at most 1, so that the noise of faded carriers counts less.
    simd::reals weights;
    simd::reals data_mask;         //!< 1 for data, and 0 for a pilot.
    std::vector<uint64_t> numbers; //!< Each row's number in the stream, which chooses its pilots.
};

} // namespace gr::declip::kernel
