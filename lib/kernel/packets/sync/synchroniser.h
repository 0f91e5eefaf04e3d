// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/span.h"
#include "kernel/packets/samples/sample_window.h"

#include <optional>

namespace gr::declip::kernel {

//! Where a frame starts, and what must be undone before its first symbol can be demodulated.
struct frame_start {
    int64_t window;   //!< The first sample of the first symbol's DFT window.
    int64_t offset;   //!< The first sample of that symbol's prefix, on the strongest path.
    double frequency; //!< The carrier frequency offset, in carrier spacings.
    gr_complex dc;    //!< A first guess at the receiver's DC offset.
    float gain;       //!< The factor that brings a DFT's carriers to about unit power.
    size_t antenna;   //!< The one with the most power, to which `dc` and `gain` belong.
};

/*!
 * Finds frames in the samples of one or more antennas that share a clock. It knows the preamble,
 * and nothing of what the frame holds. The work is in two steps, because a detection can be
 * examined only once the whole preamble has arrived.
 */
class DECLIP_API synchroniser
{
public:
    virtual ~synchroniser() = default;

    /*!
     * Searches on from where it stopped, up to the sample `until` or to the next detection, and
     * returns the detection: a sample near the start of the body of the preamble's first symbol.
     */
    virtual std::optional<int64_t> search(span<sample_window> antennas, int64_t until) = 0;

    //! No later search() will find anything before this sample.
    virtual int64_t pending_from() const = 0;

    //! Measures the frame that search() detected at `found`, or returns nothing if there is no
    //! preamble after all.
    virtual std::optional<frame_start> acquire(span<sample_window> antennas, int64_t found) = 0;

    //! The most samples by which a frame's first window can lie from its detection.
    virtual int reach() const = 0;
};

} // namespace gr::declip::kernel
