// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/burst_blocks.h>

#include <deque>

namespace gr::declip {

/*!
 * The PDUs that wait for the air, already grouped into the frames that will carry them.
 *
 * A PDU joins the last waiting frame if both may share and there is room. A frame can be taken at
 * any time, so a PDU never waits for company. Grouping on arrival also makes the queue's air time
 * exact: it is the sum of its frames' bursts.
 */
class frame_queue
{
public:
    struct frame {
        std::vector<pmt::pmt_t> pdus;
        size_t bytes;   //!< Of the payload, with the packets' lengths if there are several.
        size_t samples; //!< Of the burst.
        bool may_share;
    };

    /*!
     * Adds a PDU, and returns how many PDUs were dropped to keep the bound.
     * Throws std::invalid_argument for a message that the modulator cannot send.
     */
    size_t push(const pmt::pmt_t& pdu,
                const burst_queue_settings& settings,
                const kernel::burst_modulator& modulator);

    bool empty() const { return d_frames.empty(); }

    //! Removes and returns the oldest frame.
    frame pop();

private:
    std::deque<frame> d_frames;
    size_t d_samples = 0;
};

//! The bytes of a PDU that frame_queue has accepted.
kernel::packet_view packet_of(const pmt::pmt_t& pdu);

//! The entries of its metadata that become tags: all but those that the block writes itself.
std::vector<std::pair<std::string, pmt::pmt_t>> tags_of(const pmt::pmt_t& pdu);

} // namespace gr::declip
