// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/coding/bit_placement.h"
#include "kernel/coding/channel_code.h"
#include "kernel/coding/transport_decoder.h"

namespace gr::declip::kernel {

/*!
 * A 5G NR transport block that fills whole OFDM symbols, as a channel_code. Its verdict is the
 * transport block's CRC. bit_placement says where the coded bits and the padding lie.
 */
class DECLIP_API ldpc_code : public channel_code
{
public:
    //! \param iterations The most passes of belief propagation for one block.
    ldpc_code(const coded_settings& settings, int iterations);

    size_t channel_bits() const { return d_placement.bits.size(); }

    size_t info_bits() const override { return d_encoder.code().info_bits(); }
    void encode(const uint8_t* info, uint8_t* channel_bits) override;
    void reset() override { d_decoder.reset(); }
    void set_llrs(const float* llrs) override;
    void set_unscaled_llrs(const float* llrs) override;
    bool iterate(int step, int steps) override;
    void write_posteriors(float* llrs) override;
    bool finish(uint8_t* info) override { return d_decoder.finish(info); }
    bool adopt_order(span<uint32_t> indices, size_t length) override;
    void reserve(size_t length) override { d_decoder.reserve(length); }

private:
    void use_order(bool is_adopted);

    const int d_iterations;
    const bit_placement d_placement;
    ldpc_encoder d_encoder;
    transport_decoder d_decoder;
    std::vector<uint8_t> d_coded;
    //! Where the caller keeps the LLR of each coded bit, and then of each bit of the padding.
    std::vector<uint32_t> d_sources;
    std::vector<uint32_t> d_sending_order; //!< d_sources as it was before any adopt_order().
    size_t d_adopted_length = 0;
    bool d_is_in_adopted_order = false;
};

} // namespace gr::declip::kernel
