// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/coding/interleaved_code.h"

#include "kernel/coding/golden_stride.h"
#include "kernel/core/labels.h"

namespace gr::declip::kernel {

interleaved_code::workspace::workspace(const coded_settings& settings,
                                       int iterations,
                                       size_t most_blocks)
    : label_bits(kernel::label_bits(settings.mapping.points.size())),
      block_bits(settings.symbols_per_block() * settings.mapping.bits_per_item()),
      bits(most_blocks * block_bits),
      llrs(bits.size())
{
    while (blocks.size() < most_blocks)
        blocks.emplace_back(settings, iterations);
}

interleaved_code::interleaved_code(std::shared_ptr<workspace> shared, size_t blocks)
    : d_shared(std::move(shared)),
      d_blocks(blocks),
      d_stride(golden_stride(d_shared->block_bits / d_shared->label_bits) * d_shared->label_bits)
{
}

//! Calls visit(a bit's index on the air, its index in the workspace) for every channel bit.
template <class Visit>
void interleaved_code::for_each_bit(Visit visit) const
{
    const size_t label_bits = d_shared->label_bits, block_bits = d_shared->block_bits;
    size_t on_air = 0, in_block = 0;
    for (uint32_t group = 0; on_air < d_blocks * block_bits; ++group) {
        // The multiplier is 2^32 over the golden ratio, so the rotation has no short period.
        const uint32_t fraction = group * 2654435769u;
        size_t block = uint64_t{ fraction } * d_blocks >> 32;
        for (size_t member = 0; member < d_blocks; ++member) {
            for (size_t bit = 0; bit < label_bits; ++bit)
                visit(on_air++, block * block_bits + in_block + bit);
            block = block + 1 < d_blocks ? block + 1 : 0;
        }
        in_block = (in_block + d_stride) % block_bits;
    }
}

void interleaved_code::encode(const uint8_t* info, uint8_t* channel_bits)
{
    uint8_t* const bits = d_shared->bits.data();
    for (size_t i = 0; i < d_blocks; ++i) {
        ldpc_code& block = d_shared->blocks[i];
        block.encode(info + i * block.info_bits(), bits + i * d_shared->block_bits);
    }
    for_each_bit([=](size_t on_air, size_t own) { channel_bits[on_air] = bits[own]; });
}

void interleaved_code::reset()
{
    for (size_t i = 0; i < d_blocks; ++i)
        d_shared->blocks[i].reset();
}

void interleaved_code::deinterleave(const float* llrs)
{
    float* const sorted = llrs_of(0);
    for_each_bit([=](size_t on_air, size_t own) { sorted[own] = llrs[on_air]; });
}

void interleaved_code::set_llrs(const float* llrs)
{
    deinterleave(llrs);
    for (size_t i = 0; i < d_blocks; ++i)
        d_shared->blocks[i].set_llrs(llrs_of(i));
}

void interleaved_code::set_unscaled_llrs(const float* llrs)
{
    deinterleave(llrs);
    for (size_t i = 0; i < d_blocks; ++i)
        d_shared->blocks[i].set_unscaled_llrs(llrs_of(i));
}

bool interleaved_code::iterate(int step, int steps)
{
    bool all_are_right = true;
    for (size_t i = 0; i < d_blocks; ++i)
        all_are_right &= d_shared->blocks[i].iterate(step, steps);
    return all_are_right;
}

void interleaved_code::write_posteriors(float* llrs)
{
    for (size_t i = 0; i < d_blocks; ++i)
        d_shared->blocks[i].write_posteriors(llrs_of(i));
    const float* const sorted = llrs_of(0);
    for_each_bit([=](size_t on_air, size_t own) { llrs[on_air] = sorted[own]; });
}

bool interleaved_code::finish(uint8_t* info)
{
    bool all_are_good = true;
    for (size_t i = 0; i < d_blocks; ++i) {
        ldpc_code& block = d_shared->blocks[i];
        all_are_good &= block.finish(info + i * block.info_bits());
    }
    return all_are_good;
}

} // namespace gr::declip::kernel
