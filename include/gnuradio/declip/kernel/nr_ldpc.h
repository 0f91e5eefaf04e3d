// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>

#include <cstdint>
#include <memory>
#include <optional>

namespace gr::declip::kernel {

/*!
 * \brief The LDPC coding of a 5G NR transport block (3GPP TS 38.212, 7.2.1 to 7.2.6).
 *
 * It is for one layer, without limited-buffer rate matching. Where the bits do not split evenly
 * into code blocks, which the standard's own sizes always do, zeros fill the last.
 */
class DECLIP_API nr_ldpc
{
public:
    /*!
     * \param base_graph 1 or 2. By default it follows from the size and the rate.
     * \param redundancy_version 0 to 3: where in the code word the bits that are sent start.
     */
    nr_ldpc(int info_bits,
            int coded_bits,
            std::optional<int> base_graph = std::nullopt,
            int redundancy_version = 0);

    int info_bits() const { return d_info_bits; }
    int coded_bits() const { return d_coded_bits; }
    double rate() const { return static_cast<double>(d_info_bits) / d_coded_bits; }
    int base_graph() const { return d_base_graph; }
    int redundancy_version() const { return d_redundancy_version; }

    //! Those of the whole transport block: 16 or 24.
    int crc_bits() const { return d_info_bits > 3824 ? 24 : 16; }
    int code_blocks() const { return d_code_blocks; }
    //! The standard's K': what a code block holds, with CRCs and without filler bits.
    int block_bits() const { return d_block_bits; }
    int lifting_size() const { return d_lifting_size; }
    int filler_bits() const
    {
        return (d_base_graph == 1 ? 22 : 10) * d_lifting_size - d_block_bits;
    }

private:
    int d_info_bits;
    int d_coded_bits;
    int d_base_graph;
    int d_redundancy_version;
    int d_code_blocks;
    int d_block_bits;
    int d_lifting_size;
};

//! Bits are one a byte, of which the lowest counts.
class DECLIP_API ldpc_encoder
{
public:
    //! \param bits_per_symbol The rows of the bit interleaver. It must divide the coded bits.
    explicit ldpc_encoder(const nr_ldpc& code, int bits_per_symbol = 1);
    ~ldpc_encoder();

    const nr_ldpc& code() const;
    void encode(const uint8_t* info, uint8_t* coded);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

inline constexpr int default_decoder_iterations = 50;

//! A layered decoder that stops on a good CRC.
class DECLIP_API ldpc_decoder
{
public:
    /*!
     * \param calibrated Whether soft bits are true LLRs. If not, they may have any scale, and each
     *        transport block's are scaled as if it were just decodable.
     */
    explicit ldpc_decoder(const nr_ldpc& code,
                          int bits_per_symbol = 1,
                          int iterations = default_decoder_iterations,
                          bool calibrated = true);
    ~ldpc_decoder();

    const nr_ldpc& code() const;

    //! Takes ln(P(1) / P(0)) for each coded bit. Returns whether the CRC is good.
    bool decode(const float* llrs, uint8_t* info);

    //! For the last transport block: the most that any of its code blocks took.
    int iterations_run() const;

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
