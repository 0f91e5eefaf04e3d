// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>

namespace gr::declip::kernel {

/*!
 * Where a frame starts, and what must be undone before its first symbol can be demodulated.
 *
 * `frequency` and `dc` are those of the samples once they have been mirrored back. So a positive
 * offset always moves the frame towards the carriers that the transmitter numbers highest. In a
 * mirrored recording the frame is seen at minus that offset.
 */
struct frame_start {
    int64_t window;           //!< The first sample of the first symbol's DFT window.
    int64_t offset;           //!< The first sample of that symbol's prefix, on the strongest path.
    double frequency;         //!< The carrier frequency offset, in carrier spacings.
    gr_complex dc;            //!< A first guess at the receiver's DC offset.
    float gain;               //!< The factor that brings a DFT's carriers to about unit power.
    size_t antenna;           //!< The one with the most power, to which `dc` and `gain` belong.
    bool is_mirrored = false; //!< Whether the spectrum is inverted, as when I and Q are exchanged.
    //! By how many samples the window could move either way before a path left the clean prefix.
    int room = 0;
    float noise = 0; //!< The share of the preamble's power that is noise. It errs on the low side.
    bool has_neighbour = false; //!< Whether there has lately been interference outside the band.
};

} // namespace gr::declip::kernel
