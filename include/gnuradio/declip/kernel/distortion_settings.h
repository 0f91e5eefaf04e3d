// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/declip/kernel/amplifier.h>

namespace gr::declip::kernel {

//! What a transmitter and its receiver must agree on, beyond the grid and the amplifier.
struct distortion_options {
    //! A complex factor for each carrier, such as power loading, applied before the amplifier.
    //! Weights change the drive. They must be finite and not all zero. Empty means all ones.
    std::vector<gr_complex> weights;
    //! Passes through the amplifier and the filter, 1 to 1000. Further passes lower the peaks that
    //! filtering brings back. Above 1, the amplifier must be memoryless.
    int rounds = 1;
    /*!
     * Samples a symbol at the amplifier; by default the grid's fft_len. A larger value aliases less
     * distortion into the band, as for an analogue amplifier. No two carriers may share a bin.
     */
    std::optional<int> model_fft_len;
    //! An optional amplifier after the last round, such as the real one behind a digital clipper.
    //! It may have memory. The first model must then have none, and the same input_power().
    amplifier::sptr final_amplifier = nullptr;

    //! Whether the signal goes through a single amplifier once.
    bool is_one_pass() const { return rounds == 1 && !final_amplifier; }
};

/*!
 * \brief Describes the distortion model, which a transmitter and its receiver share.
 *
 *     symbols -> weights -> inverse DFT -> amplifier -> DFT -> the grid's carriers
 *
 * clip_filter gives the equation and the scaling.
 */
struct distortion_settings {
    carrier_grid grid;                 //!< The carriers that a symbol occupies.
    kernel::amplifier::sptr amplifier; //!< The amplifier or clipper. Must not be null.
    distortion_options options;        //!< Weights, repeated rounds and oversampling.
};

} // namespace gr::declip::kernel
