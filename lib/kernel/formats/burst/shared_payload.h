// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/burst.h>

#include <algorithm>

// The payload of a frame that several packets share. Each packet is preceded by its length less 1,
// in two bytes with the lowest first.
namespace gr::declip::kernel::shared_payload {

constexpr size_t length_bytes = burst_modulator::shared_overhead_bytes;

//! Writes a packet with its length, and returns the end of what it wrote.
inline uint8_t* write(packet_view packet, uint8_t* out)
{
    out[0] = (packet.size - 1) & 0xFF;
    out[1] = (packet.size - 1) >> 8;
    return std::copy_n(packet.bytes, packet.size, out + length_bytes);
}

//! The packet whose length starts at `first`. The next one's length starts at its end.
inline packet_view read(const uint8_t* first)
{
    return { first + length_bytes, (first[0] | size_t{ first[1] } << 8) + 1 };
}

//! The number of packets in a payload, or 0 if their lengths do not add up to its size.
inline size_t count(packet_view payload)
{
    size_t packets = 0, used = 0;
    for (; used + length_bytes < payload.size; ++packets)
        used += length_bytes + read(payload.bytes + used).size;
    return used == payload.size ? packets : 0;
}

} // namespace gr::declip::kernel::shared_payload
