// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/declip/kernel/amplifier.h>

namespace gr::declip::kernel {

//! What a transmitter and its receiver must agree on, beyond the grid and the amplifier.
struct distortion_options {
    //! One factor a carrier, before the amplifier. Empty means all ones.
    std::vector<gr_complex> weights;
    //! Passes through the amplifier and the filter. Above 1, the model must be memoryless.
    int rounds = 1;
    //! Samples a symbol at the amplifier, where that is not the grid's fft_len.
    std::optional<int> model_fft_len;
    //! A memoryless model that follows the last round, with the same input power as the first.
    amplifier::sptr final_amplifier = nullptr;

    bool is_one_pass() const { return rounds == 1 && !final_amplifier; }
};

//! symbols -> weights -> inverse DFT -> amplifier -> DFT -> the grid's carriers
struct distortion_settings {
    carrier_grid grid;
    kernel::amplifier::sptr amplifier;
    distortion_options options;
};

} // namespace gr::declip::kernel
