// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/formats/burst/burst_frame.h"
#include "kernel/formats/burst/shared_payload.h"
#include "kernel/framing/frame_modulator.h"
#include "require.h"

namespace gr::declip::kernel {
namespace {

//! One sample in ten million of an unclipped signal, which is Gaussian, is above this headroom.
constexpr double unclipped_headroom_db = 12;
//! Filtering after a clipper brings the highest peaks about this far back above its level.
constexpr double regrowth_db = 5;

double signal_power_of(const burst_modulator_settings& settings)
{
    require_range("peak", settings.peak, 1e-6, 1e6);
    require_range("lead_len", settings.lead_len, 0, 1 << 24);
    require_range("tail_len", settings.tail_len, 0, 1 << 24);
    const double usual_db =
        std::clamp(settings.format.ibo_db.value_or(60) + regrowth_db, 0.0, unclipped_headroom_db);
    const double headroom_db =
        require_range("headroom_db", settings.headroom_db.value_or(usual_db), 0.0, 60.0);
    return settings.peak * settings.peak * std::pow(10.0, -headroom_db / 10);
}

} // namespace

struct burst_modulator::state {
    explicit state(const burst_modulator_settings& settings)
        : frame(settings.format),
          signal_power(signal_power_of(settings)),
          modulator(frame, frame.clipper(), settings.format.window_len, signal_power),
          shared(settings.format.max_packet_bytes)
    {
    }

    //! Writes a burst, with its zeros, from `out` up to `end`.
    void write(const burst_modulator_settings& settings,
               packet_view payload,
               int number,
               gr_complex* out,
               gr_complex* end)
    {
        gr_complex* const first = std::fill_n(out, settings.lead_len, 0);
        std::fill(modulator.modulate(payload.bytes, payload.size, number, first), end, 0);

        // The rare sample beyond the headroom is limited, a little short of `peak` against
        // rounding.
        const float peak = settings.peak * (1 - 1e-6);
        for (gr_complex* sample = first; sample < end; ++sample)
            if (std::norm(*sample) > peak * peak)
                *sample *= peak / std::abs(*sample);
    }

    burst_frame frame;
    const double signal_power;
    frame_modulator modulator;
    std::vector<uint8_t> shared; //!< The payload of a shared frame.
};

burst_modulator::burst_modulator(burst_modulator_settings settings)
    : d_settings(std::move(settings)), d_state(std::make_unique<state>(d_settings))
{
}

burst_modulator::~burst_modulator() = default;

double burst_modulator::signal_power() const { return d_state->signal_power; }

size_t burst_modulator::burst_len(size_t bytes) const
{
    const burst_format& format = d_settings.format;
    if (bytes < 1 || bytes > static_cast<size_t>(format.max_packet_bytes))
        refuse("the packet has ",
               bytes,
               " bytes; it must have from 1 to max_packet_bytes, ",
               format.max_packet_bytes);
    const burst_frame& frame = d_state->frame;
    return d_settings.lead_len + frame.symbols_for(bytes) * frame.shape().symbol_len() +
           format.window_len + d_settings.tail_len;
}

void burst_modulator::modulate(const uint8_t* bytes, size_t count, uint16_t number, gr_complex* out)
{
    d_state->write(d_settings, { bytes, count }, number, out, out + burst_len(count));
}

void burst_modulator::modulate_shared(const packet_view* packets,
                                      size_t count,
                                      uint16_t number,
                                      gr_complex* out)
{
    size_t total = 0;
    for (const packet_view& packet : span(packets, count))
        total += shared_overhead_bytes +
                 require_range<size_t>("a shared packet's size", packet.size, 1, 1 << 16);
    gr_complex* const end = out + burst_len(total);
    uint8_t* next = d_state->shared.data();
    for (const packet_view& packet : span(packets, count))
        next = shared_payload::write(packet, next);
    d_state->write(
        d_settings, { d_state->shared.data(), total }, number | burst_frame::shared_flag, out, end);
}

} // namespace gr::declip::kernel
