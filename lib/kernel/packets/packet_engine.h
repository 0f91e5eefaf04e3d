// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/frame_format.h"
#include "kernel/packets/engine_settings.h"
#include "kernel/packets/sync/synchroniser.h"

#include <gnuradio/declip/kernel/burst.h>

namespace gr::declip::kernel {

class frame_decoder;

/*!
 * Turns a stream of samples into packets, for any frame format. docs/architecture.md has a diagram
 * of its parts. This class only keeps the samples and decides whose turn it is: the synchroniser's,
 * or the frame_decoder's.
 *
 * The search for frames goes on during a payload, so a frame that is cut short, or that falsely
 * claims to be long, costs no other. The result does not depend on how the stream is split, and
 * nothing is allocated after construction.
 */
class DECLIP_API packet_engine
{
public:
    /*!
     * \param format It must outlive the engine.
     * \param sync Null for the preamble_synchroniser of the format's shape.
     */
    packet_engine(frame_format& format,
                  const engine_settings& settings,
                  std::unique_ptr<synchroniser> sync = nullptr);
    ~packet_engine();

    //! Takes `count` samples from each antenna, and reports each frame as soon as it has ended.
    void process(const gr_complex* const* antennas, size_t count, const burst_handler& handler);

    //! The number of samples that each antenna has given.
    int64_t samples() const { return d_antennas.front().end(); }

    //! No frame that is yet to be reported starts before this sample.
    int64_t pending_from() const;

    //! The amplifier as it was given or has been learned, or null if linear. Any thread may ask.
    kernel::amplifier::sptr amplifier() const;

private:
    bool advance(const burst_handler& handler);

    const frame_shape& d_shape;
    const std::unique_ptr<frame_decoder> d_decoder;
    const std::unique_ptr<synchroniser> d_sync;
    //! How many samples a frame may need from before the one at which it was detected.
    const int d_margin;
    std::vector<sample_window> d_antennas;
    //! The sample at which a preamble was detected, while the rest of its header has yet to arrive.
    std::optional<int64_t> d_found;
    //! The sample at which the first DFT window starts, in the last frame that was tried.
    int64_t d_last_window;
};

} // namespace gr::declip::kernel
