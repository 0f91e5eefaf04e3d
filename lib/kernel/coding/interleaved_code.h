// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/coding/ldpc_code.h"

#include <deque>
#include <memory>

namespace gr::declip::kernel {

/*!
 * Several transport blocks, interleaved over the symbols that they fill together, as one code.
 *
 * A click that ruins one OFDM symbol takes a large part of a short transport block, and then no
 * decoder can mend it. Over n blocks, the same symbol takes 1/n as much of each.
 *
 * Whole constellation points move, so each bit keeps its place in its label. The points on the air
 * come in groups of n, with one from each block. Group g holds each block's point number
 * g * golden_stride(), modulo the block's points, so that one symbol's points lie evenly over all
 * the block's code blocks. The order within a group rotates irregularly from group to group, so
 * that a bad carrier does not always strike the same block.
 *
 * The information bits are those of the blocks in turn, and the verdict is good if all of theirs
 * are.
 */
class interleaved_code final : public channel_code
{
public:
    //! The blocks' coders and buffers. Codes that are used one at a time may share them.
    struct workspace {
        workspace(const coded_settings& settings, int iterations, size_t most_blocks);

        std::deque<ldpc_code> blocks;
        const size_t label_bits;
        const size_t block_bits;   //!< The channel bits of one block.
        std::vector<uint8_t> bits; //!< The channel bits of each block in turn.
        std::vector<float> llrs;   //!< Their LLRs.
    };

    //! \param blocks How many of the workspace's blocks are interleaved.
    interleaved_code(std::shared_ptr<workspace> shared, size_t blocks);

    size_t info_bits() const override { return d_blocks * d_shared->blocks[0].info_bits(); }
    void encode(const uint8_t* info, uint8_t* channel_bits) override;
    void reset() override;
    void set_llrs(const float* llrs) override;
    void set_unscaled_llrs(const float* llrs) override;
    bool iterate(int step, int steps) override;
    void write_posteriors(float* llrs) override;
    bool finish(uint8_t* info) override;

private:
    template <class Visit>
    void for_each_bit(Visit visit) const;
    void deinterleave(const float* llrs);
    float* llrs_of(size_t block) { return &d_shared->llrs[block * d_shared->block_bits]; }

    const std::shared_ptr<workspace> d_shared;
    const size_t d_blocks;
    const size_t d_stride; //!< In bits, from a block's point in one group to that in the next.
};

} // namespace gr::declip::kernel
