// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/coding/ldpc_code.h"

#include "kernel/coding/llr_scale.h"
#include "require.h"
#include "simd/soft.h"

namespace gr::declip::kernel {

ldpc_code::ldpc_code(const coded_settings& settings, int iterations)
    : d_iterations(require_range("decoder_iterations", iterations, 1, 10000)),
      d_placement(settings),
      d_encoder(settings.code, d_placement.label_bits),
      d_decoder(settings.code, d_placement.label_bits, d_placement.places, channel_bits()),
      d_coded(settings.code.coded_bits()),
      d_sources(d_placement.places)
{
    for (size_t i = d_coded.size(); i < channel_bits(); ++i)
        d_sources.push_back(i);
    d_sending_order = d_sources;
}

void ldpc_code::encode(const uint8_t* info, uint8_t* channel_bits)
{
    d_encoder.encode(info, d_coded.data());
    d_placement.place(d_coded.data(), channel_bits);
}

//! The scale is taken from the first coded_bits() LLRs, which are those of the coded bits.
void ldpc_code::set_unscaled_llrs(const float* llrs)
{
    use_order(false);
    d_decoder.set_channel(llrs, threshold_scale(llrs, d_encoder.code()));
}

bool ldpc_code::iterate(int step, int steps)
{
    return d_decoder.iterate_to((d_iterations * step - 1) / steps + 1);
}

void ldpc_code::write_posteriors(float* llrs)
{
    d_decoder.write_posteriors(llrs);
    for (size_t i = d_coded.size(); i < channel_bits(); ++i)
        llrs[d_sources[i]] = simd::certain_llr * (2 * d_placement.bits[i] - 1);
}

bool ldpc_code::adopt_order(span<uint32_t> indices, size_t length)
{
    for (size_t i = 0; i < channel_bits(); ++i)
        d_sources[i] = indices[i < d_coded.size() ? d_placement.places[i] : i];
    d_adopted_length = length;
    d_decoder.set_sources(d_sources.data(), length);
    d_is_in_adopted_order = true;
    return true;
}

void ldpc_code::set_llrs(const float* llrs)
{
    use_order(d_adopted_length > 0);
    d_decoder.set_channel(llrs);
}

//! A receiver that has given its order and one that has not may take turns with one code.
void ldpc_code::use_order(bool is_adopted)
{
    if (is_adopted == d_is_in_adopted_order)
        return;
    d_is_in_adopted_order = is_adopted;
    d_decoder.set_sources((is_adopted ? d_sources : d_sending_order).data(),
                          is_adopted ? d_adopted_length : channel_bits());
}

} // namespace gr::declip::kernel
