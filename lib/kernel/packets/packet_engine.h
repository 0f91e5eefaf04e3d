// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/frame_format.h"
#include "kernel/packets/engine_settings.h"
#include "kernel/packets/samples/level_meter.h"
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
    //! What the engine has seen since it was made, from which a user can tell why packets were
    //! lost.
    struct statistics {
        int64_t samples = 0; //!< Of each antenna.
        stream_levels levels;
        //! Symbols with like halves outside the preambles of frames already received. Noise and
        //! interference give some.
        int64_t detections = 0;
        int64_t preambles = 0; //!< Those that matched the format's preamble, each counted once.
        int64_t preambles_without_header = 0;
        int64_t mirrored_frames = 0; //!< Frames whose header was read from a mirrored spectrum.
        //! Detections that matched the preamble at a frequency offset beyond the range.
        int64_t beyond_range = 0;
        //! That offset for the last of them, in carrier spacings and with frame_start's sign.
        double offset_beyond_range = 0;
    };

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

    //! It does not depend on how the stream was split. Only the thread of process() may ask.
    statistics read_statistics() const;

private:
    bool advance(const burst_handler& handler);
    void examine(int64_t found, const burst_handler& handler);

    const frame_shape& d_shape;
    const std::unique_ptr<frame_decoder> d_decoder;
    const std::unique_ptr<synchroniser> d_sync;
    //! How many samples a frame may need from before the one at which it was detected.
    const int d_margin;
    std::vector<sample_window> d_antennas;
    //! The sample at which a preamble was detected, while the rest of its header has yet to arrive.
    std::optional<int64_t> d_found;
    //! The sample at which the first DFT window starts, in the last frame whose header was read.
    int64_t d_last_read;
    //! The same for a later preamble that has been counted, and has given no header so far.
    std::optional<int64_t> d_last_tried;
    std::optional<int64_t> d_last_beyond; //!< The last detection that was beyond the range.
    level_meter d_levels;
    statistics d_counts; //!< Its samples and levels are filled in when it is read.
};

} // namespace gr::declip::kernel
