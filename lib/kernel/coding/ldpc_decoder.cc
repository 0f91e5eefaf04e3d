// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/coding/transport_decoder.h"
#include "require.h"

#include <array>
#include <numeric>

namespace gr::declip::kernel {
namespace {

std::vector<uint32_t> in_order(size_t count)
{
    std::vector<uint32_t> places(count);
    std::iota(places.begin(), places.end(), 0);
    return places;
}

//! Within 0.04 of 1 - H(bit), for a bit with this LLR.
float information(float llr)
{
    const float x = std::min(llr * llr, 1e6f) / 6, growth = x * (1 + 0.4f * x);
    return growth / (1 + growth);
}

/*!
 * The factor at which soft bits claim a little more information than the code needs. At the code's
 * threshold that is about the true one, and above it too low a factor does no harm.
 */
float threshold_scale(const float* soft, const nr_ldpc& code)
{
    std::array<float, 512> sample;
    double mean = 0;
    for (size_t i = 0; i < sample.size(); ++i) {
        // A golden-ratio stride falls in step with neither points nor symbols.
        const uint32_t turn = i * 2654435769u;
        const float value = soft[uint64_t{ turn } * code.coded_bits() >> 32];
        mean += (sample[i] = std::isfinite(value) ? std::abs(value) : 0) / sample.size();
    }
    const double rate = 1.0 * code.code_blocks() * code.block_bits() / code.coded_bits();
    const float wanted = std::min(1.1 * rate + 0.02, 0.5 + 0.5 * rate) * sample.size();

    float scale = 2 / std::max(mean, 1e-30);
    float factor = 8;
    for (int step = 0; step < 7; ++step, factor = std::sqrt(factor)) {
        float claimed = 0;
        for (const float value : sample)
            claimed += information(value * scale);
        scale *= claimed < wanted ? factor : 1 / factor;
    }
    return scale;
}

} // namespace

struct ldpc_decoder::state {
    nr_ldpc code;
    int iterations;
    bool calibrated;
    transport_decoder decoder;
};

ldpc_decoder::ldpc_decoder(const nr_ldpc& code,
                           int bits_per_symbol,
                           int iterations,
                           bool calibrated)
    : d_state(new state{ code,
                         require_range("iterations", iterations, 1, 10000),
                         calibrated,
                         { code,
                           bits_per_symbol,
                           in_order(code.coded_bits()),
                           static_cast<size_t>(code.coded_bits()) } })
{
}

ldpc_decoder::~ldpc_decoder() = default;

const nr_ldpc& ldpc_decoder::code() const { return d_state->code; }

int ldpc_decoder::iterations_run() const { return d_state->decoder.iterations(); }

bool ldpc_decoder::decode(const float* llrs, uint8_t* info)
{
    auto& [code, iterations, calibrated, decoder] = *d_state;
    decoder.reset();
    decoder.set_channel(llrs, calibrated ? 1 : threshold_scale(llrs, code));
    decoder.iterate_to(iterations);
    return decoder.finish(info);
}

} // namespace gr::declip::kernel
