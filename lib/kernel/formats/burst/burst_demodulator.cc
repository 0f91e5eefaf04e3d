// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/formats/burst/burst_frame.h"
#include "kernel/formats/burst/shared_payload.h"
#include "kernel/packets/packet_engine.h"

#include <mutex>

namespace gr::declip::kernel {
namespace {

engine_settings engine_for(const burst_demodulator_settings& settings, const burst_frame& frame)
{
    // In the order of burst_method.
    const char* const names[] = { "cnc", "dar", "ep", "hoc", "coded" };
    const std::string& given = settings.method_name;
    return { frame.clipper().with(settings.amplifier),
             settings.learns_amplifier,
             given.empty() ? names[static_cast<int>(settings.method)] : given,
             settings.iterations,
             settings.hoc };
}

//! Passes a frame on, or each of its packets if it is whole and several packets share it.
void report_packets(received_burst burst, const burst_handler& handler)
{
    const bool is_shared = burst.number & burst_frame::shared_flag;
    burst.number &= ~burst_frame::shared_flag;
    if (!is_shared || !burst.is_whole)
        return handler(burst);
    const size_t packets = shared_payload::count({ burst.bytes, burst.size });
    if (packets == 0) {
        burst.is_whole = false;
        return handler(burst);
    }
    burst.packets_in_frame = packets;
    const uint8_t* next = burst.bytes;
    for (; burst.index_in_frame < packets; ++burst.index_in_frame) {
        const packet_view packet = shared_payload::read(next);
        burst.bytes = packet.bytes;
        burst.size = packet.size;
        handler(burst);
        next = packet.bytes + packet.size;
        burst.number = static_cast<uint16_t>(burst.number + 1);
    }
}

burst_statistics public_part(const packet_engine::statistics& seen)
{
    return { seen.samples,
             seen.levels.mean_power,
             seen.levels.peak_power,
             seen.levels.rail_share,
             seen.preambles,
             seen.preambles - seen.preambles_without_header,
             seen.mirrored_frames,
             seen.beyond_range,
             seen.offset_beyond_range };
}

} // namespace

struct burst_demodulator::state {
    explicit state(const burst_demodulator_settings& settings)
        : frame(settings.format, settings.decoder_iterations, settings.repair_bits),
          engine(frame, engine_for(settings, frame))
    {
    }

    burst_frame frame;
    packet_engine engine;
    //! Only the thread of process() may ask the engine, so other threads read this copy.
    burst_statistics statistics;
    std::mutex copying;
};

burst_demodulator::burst_demodulator(burst_demodulator_settings settings)
    : d_settings(std::move(settings)), d_state(std::make_unique<state>(d_settings))
{
}

burst_demodulator::~burst_demodulator() = default;

void burst_demodulator::process(const gr_complex* in, size_t count, const burst_handler& handler)
{
    d_state->engine.process(
        &in, count, [&handler](const received_burst& burst) { report_packets(burst, handler); });
    const burst_statistics seen = public_part(d_state->engine.read_statistics());
    const std::lock_guard lock(d_state->copying);
    d_state->statistics = seen;
}

burst_statistics burst_demodulator::statistics() const
{
    const std::lock_guard lock(d_state->copying);
    return d_state->statistics;
}

int64_t burst_demodulator::samples() const { return d_state->engine.samples(); }
int64_t burst_demodulator::pending_from() const { return d_state->engine.pending_from(); }
amplifier::sptr burst_demodulator::amplifier() const { return d_state->engine.amplifier(); }

} // namespace gr::declip::kernel
