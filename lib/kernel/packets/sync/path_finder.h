// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/preamble_shape.h"
#include "simd/buffer.h"
#include "simd/transform.h"

namespace gr::declip::kernel {

/*!
 * Finds the delays of a channel's paths from the preamble's last symbol. With Y its spectrum and P
 * what was sent, the inverse DFT of Y[k] conj(P[k]) is the channel's impulse response.
 */
class path_finder
{
public:
    //! In samples from the start of the window that was transformed to that of the symbol's body.
    struct delays {
        int first, last; //!< The outer ends of the paths' main lobes.
        int strongest;
        int room; //!< Half of what the paths themselves leave free of the clean prefix.
    };

    //! The shape must outlive it.
    explicit path_finder(const preamble_shape& shape);

    //! \param spectrum All N bins, without the frequency offset.
    delays find(const_planar spectrum);

private:
    float noise_level() const;

    const preamble_shape& d_shape;
    const int d_length;
    int d_lobe = 0; //!< How far a strong path's main lobe reaches to either side, in samples.
    const std::unique_ptr<simd::transform> d_to_delays;
    simd::buffer d_matched; //!< P, with a Hann taper that lowers the paths' side lobes.
    simd::buffer d_response;
    simd::reals d_profile; //!< The power at each delay. Delays are cyclic.
};

} // namespace gr::declip::kernel
