// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/preamble_shape.h"
#include "kernel/packets/sync/synchroniser.h"

namespace gr::declip::kernel {

/*!
 * The samples of one frame, as its demodulator should see them. What a method returns is valid
 * until the next call of any of them.
 */
class frame_samples
{
public:
    explicit frame_samples(const preamble_shape&) {}

    //! Starts a frame. The samples must outlive it.
    void begin(const sample_window& samples, const frame_start&) { d_stream = &samples; }

    //! The DFT window that starts at this sample, for demodulating the frame's carriers.
    const_planar symbol(int64_t window) { return d_stream->at(window); }

    //! The same window with all that the radio gave, inside the frame's band and outside.
    const_planar unfiltered(int64_t window) { return d_stream->at(window); }

    //! How many samples beyond a window's end those two need.
    int look_ahead() const { return 0; }

    //! The number of the sample after the last that has arrived.
    int64_t end() const { return d_stream->end(); }

private:
    const sample_window* d_stream = nullptr;
};

} // namespace gr::declip::kernel
