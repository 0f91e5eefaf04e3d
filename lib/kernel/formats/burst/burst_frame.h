// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/amplifiers/transmit_chain.h"
#include "kernel/coding/interleaved_code.h"
#include "kernel/formats/burst/header_code.h"
#include "kernel/formats/burst/pilot_pattern.h"
#include "kernel/framing/frame_format.h"
#include "kernel/framing/packet_check.h"

#include <gnuradio/declip/kernel/burst.h>

namespace gr::declip::kernel {

/*!
 * The burst modem's frame, version 1. Recordings hold it, so nothing here may change what is sent.
 *
 *     preamble   Two frequency sweeps: one on the even carriers, and the opposite one on all.
 *     header     One field in QPSK, behind header_code. Its 40 bits, from the highest: 3 zeros that
 *                a later version may use, a 1 if the payload is a shared_payload, the length less 1
 *                in 20 bits, and the number in 16.
 *     payload    The bytes, their CRC-32 and zeros up to a whole field, scrambled, each byte from
 *                its highest bit. A field is one symbol, or with a code one transport block.
 *
 * With an interleaver, the transport blocks are divided as evenly as can be among the fewest fields
 * of at most interleaver_depth blocks, so that no block is left over to go alone.
 *
 * Every symbol after the preamble has the grid's pilot values, counted from the header's first
 * symbol. The header has them on the grid's pilot carriers, and the payload where pilot_pattern
 * says.
 */
class DECLIP_API burst_frame final : public sendable_format
{
public:
    //! Set in frame_header::number, above the count of packets, if several packets share the frame.
    static constexpr int shared_flag = 1 << 16;

    /*!
     * Refuses a format that cannot work.
     * \param repair_bits For packet_check::repair() on an uncoded packet, or 0 for no repair.
     */
    explicit burst_frame(const burst_format& format,
                         int decoder_iterations = default_decoder_iterations,
                         int repair_bits = 0);

    //! The transmitter's clipper, with a linear amplifier.
    transmit_chain clipper() const;

    //! The symbols of a frame with this many bytes, its preamble included.
    size_t symbols_for(size_t bytes) const;

    const frame_shape& shape() const override { return d_shape; }
    void describe_header(const frame_header&, size_t, frame_field& field) override;
    bool read_header(size_t, const uint8_t* bits, frame_header& header) override;
    void describe_payload(const frame_header&, size_t index, frame_field& field) override;
    bool read_payload(const frame_header& header,
                      const uint8_t* bits,
                      const float* llrs,
                      uint8_t* bytes) override;

    frame_header header_for(size_t bytes, int number) const override;
    void write_header(const frame_header& header, size_t, uint8_t* bits) override;
    void write_payload(const frame_header& header, const uint8_t* bytes, uint8_t* bits) override;

private:
    void make_payload_codes(const coded_settings& coding, int decoder_iterations);
    size_t blocks_for(size_t bytes) const;

    const burst_format d_format;
    const int d_repair_bits;
    header_code d_header_code;
    const pilot_pattern d_pilots;
    //! The code of a field of 1, 2, ... transport blocks. It is empty for an uncoded payload.
    std::vector<std::unique_ptr<channel_code>> d_payload_codes;
    // A "block" is a transport block, or without a code one symbol.
    size_t d_block_bits;        //!< The information bits in a block.
    size_t d_block_symbols = 1; //!< The symbols that it fills.
    frame_shape d_shape;
    packet_check d_check;
    std::vector<uint8_t> d_bytes; //!< The transmitter's copy, with the CRC and the padding.
};

} // namespace gr::declip::kernel
