// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/coding/base_graphs.h"

#include <gnuradio/declip/kernel/nr_ldpc.h>

// What the encoder and the decoder share. Sections are those of 3GPP TS 38.212.
namespace gr::declip::kernel {

enum class crc { gcrc16, gcrc24a, gcrc24b };

//! Section 5.1, on one bit a byte. It is zero for bits that end in their own CRC.
uint32_t crc_of(crc kind, const uint8_t* bits, size_t count);
void append_crc(crc kind, uint8_t* bits, size_t count);

inline crc transport_crc(const nr_ldpc& code)
{
    return code.crc_bits() == 24 ? crc::gcrc24a : crc::gcrc16;
}

//! A code block's part of the transport block and its CRC.
inline size_t segment_bits(const nr_ldpc& code)
{
    return code.block_bits() - (code.code_blocks() > 1 ? 24 : 0);
}

//! Section 5.4.2. For each code block, the place in its code word of each bit that is sent.
std::vector<std::vector<uint32_t>> rate_matching(const nr_ldpc& code, int bits_per_symbol);

} // namespace gr::declip::kernel
