// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/formats/burst/frame_queue.h"

#include "blocks/core/messages.h"
#include "require.h"

#include <algorithm>
#include <limits>

namespace gr::declip {
namespace {

//! Tags such as tx_time, tx_freq and tx_command steer the radio for one burst.
bool steers_the_radio(const pmt::pmt_t& pdu)
{
    const auto tags = tags_of(pdu);
    return std::any_of(
        tags.begin(), tags.end(), [](const auto& tag) { return tag.first.rfind("tx_", 0) == 0; });
}

} // namespace

kernel::packet_view packet_of(const pmt::pmt_t& pdu)
{
    kernel::packet_view packet{};
    packet.bytes = pmt::u8vector_elements(pmt::cdr(pdu), packet.size);
    return packet;
}

std::vector<std::pair<std::string, pmt::pmt_t>> tags_of(const pmt::pmt_t& pdu)
{
    const pmt::pmt_t metadata = pmt::car(pdu);
    auto tags = messages::entries(pmt::is_dict(metadata) ? metadata : pmt::make_dict());
    const auto is_own = [](const auto& tag) {
        return tag.first == "tx_sob" || tag.first == "tx_eob" || tag.first == "packet_len";
    };
    tags.erase(std::remove_if(tags.begin(), tags.end(), is_own), tags.end());
    return tags;
}

size_t frame_queue::push(const pmt::pmt_t& pdu,
                         const burst_queue_settings& settings,
                         const kernel::burst_modulator& modulator)
{
    if (!pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu)))
        refuse("it is no PDU of bytes; it must be a pair of metadata and a u8vector");
    const size_t bytes = packet_of(pdu).size, samples = modulator.burst_len(bytes);
    const bool may_share = !steers_the_radio(pdu);
    const double most_samples = settings.max_queue_s
                                    ? *settings.max_queue_s * *settings.sample_rate_hz
                                    : std::numeric_limits<double>::infinity();

    // The last frame as it would be with this PDU in it. It stays at 0 samples if it has no room.
    size_t joint_bytes = 0, joint_samples = 0;
    if (may_share && !empty() && d_frames.back().may_share) {
        const frame& last = d_frames.back();
        const size_t new_lengths = last.pdus.size() == 1 ? 2 : 1;
        const size_t room =
            std::min(settings.shared_frame_bytes, modulator.settings().format.max_packet_bytes);
        joint_bytes = last.bytes + bytes + new_lengths * modulator.shared_overhead_bytes;
        joint_samples = joint_bytes <= room ? modulator.burst_len(joint_bytes) : 0;
    }
    const bool joins = joint_samples > 0 && joint_samples <= most_samples;
    const size_t total =
        joins ? d_samples - d_frames.back().samples + joint_samples : d_samples + samples;
    if (total > most_samples && !empty() && settings.drop == queue_drop::newest)
        return 1;

    d_samples = total;
    if (joins) {
        d_frames.back().pdus.push_back(pdu);
        d_frames.back().bytes = joint_bytes;
        d_frames.back().samples = joint_samples;
    } else {
        d_frames.push_back({ { pdu }, bytes, samples, may_share });
    }
    // One frame always stays, or a packet that is longer than the bound could never be sent.
    size_t dropped = 0;
    while (d_samples > most_samples && d_frames.size() > 1)
        dropped += pop().pdus.size();
    return dropped;
}

frame_queue::frame frame_queue::pop()
{
    frame oldest = std::move(d_frames.front());
    d_frames.pop_front();
    d_samples -= oldest.samples;
    return oldest;
}

} // namespace gr::declip
