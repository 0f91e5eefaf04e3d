// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/symbol_follower.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
//! A correction with less than this share of the noise's power (0.13 dB) turns hardly any decision.
constexpr float negligible_share = 0.03f;
//! Nor does one that is 60 dB below the signal, however little noise there is.
constexpr float negligible_change = 1e-6f;
//! The pilots' gain is this many variances from 1 once in 160,000 symbols by chance.
constexpr float surprising_variances = 12;
//! Decisions follow a change of gain below this (0.4 dB or 3 degrees) with no help.
constexpr float harmless_change = 0.05f;
//! Pilots that should have had this many times the noise's power (6 dB) are faint if they have less
//! than this share of what they should have, and less than the noise.
constexpr float faint_margin = 4, faint_share = 0.25f;

} // namespace

symbol_follower::symbol_follower(const receiver_kind& kind,
                                 const canceller_settings& settings,
                                 transmitter_model& model)
    : d_model(model),
      d_carriers(settings.model.grid.size()),
      d_receiver(kind, settings, model),
      d_pilots(d_carriers),
      d_expected(d_carriers),
      d_channels(settings.max_symbols),
      d_received(settings.max_symbols * d_carriers),
      d_sent(d_received.size()),
      d_amplified(d_received.size())
{
}

//! Before the data is decided, all that is known of the amplifier's output is gain times pilot.
pilot_reading symbol_follower::follow_pilots(frame_state& frame,
                                             const symbol_layout& layout,
                                             frame_symbol& symbol)
{
    frame.predict(symbol);
    const channel_estimate& channel = frame.channel_of(symbol);
    const float variance = channel.level + frame.pilot_distortion;
    d_pilots.clear();
    d_expected.clear();
    gr_complex correlation;
    float power = 0, energy = 0, count = 0;
    const span<size_t> positions = layout.known_positions();
    for (size_t i = 0; i < positions.size(); ++i) {
        const size_t k = positions[i];
        // A pilot under an interferer is left out.
        if (channel.noise[k] > 2 * variance)
            continue;
        const gr_complex pilot = layout.known_values()[i] * d_model.gains().get(k);
        const gr_complex expected = pilot * channel.taps[k], received = symbol.received.get(k);
        d_pilots.set(k, pilot);
        d_expected.set(k, expected);
        correlation += received * std::conj(expected);
        power += std::norm(expected);
        energy += std::norm(received);
        ++count;
    }

    pilot_reading reading;
    float scatter = variance;
    if (power > 1e-12f) {
        // Pilots that disagree among themselves have met a click or a new channel, and not a step.
        const float common = std::norm(correlation) / power;
        const float apart = (energy - common) / std::max(count - 1, 1.0f);
        scatter = std::max(variance, apart);
        const float by_chance = scatter / power + channel.uncertainty / d_carriers +
                                frame.tracker.now.phase.next_variance();
        reading.gain = correlation / power;
        reading.is_faint = std::norm(reading.gain) < faint_share && common < count * apart &&
                           power > faint_margin * count * variance;
        reading.is_surprising =
            !reading.is_faint &&
            std::norm(reading.gain - 1.0f) >
                std::max(surprising_variances * by_chance, harmless_change * harmless_change);
    }
    frame.tracker.follow(symbol, d_expected, scatter > 3 * variance ? scatter : variance);
    if (symbol.has_own_channel)
        frame.channel.consult_pilots({ symbol.index, symbol.received, d_pilots, variance },
                                     symbol.own_channel);
    return reading;
}

grid_receiver::result symbol_follower::decide(const frame_state& frame,
                                              span<symbol_layout> layouts,
                                              channel_code* code,
                                              const field_output& out)
{
    const size_t count = layouts.size();
    for (size_t i = 0; i < count; ++i) {
        simd::interleave(out.symbols[i].received, &d_received[i * d_carriers], d_carriers);
        d_channels[i] = frame.channel_of(out.symbols[i]).view();
    }
    const grid_receiver::result result =
        d_receiver.receive({ count, layouts.begin(), d_channels.data(), d_received.data() },
                           code,
                           { out.bits, out.llrs, d_sent.data(), d_amplified.data() });
    for (size_t i = 0; i < count; ++i) {
        simd::deinterleave(&d_sent[i * d_carriers], out.symbols[i].sent, d_carriers);
        simd::deinterleave(&d_amplified[i * d_carriers], out.symbols[i].amplified, d_carriers);
    }
    return result;
}

grid_receiver::result symbol_follower::converge(frame_state& frame,
                                                const frame_tracker::clocks& before,
                                                const symbol_layout& layout,
                                                const field_output& out,
                                                int attempts)
{
    frame_symbol& symbol = *out.symbols;
    const noise_estimator& noise = frame.channel.noise();
    for (int attempt = 1;; ++attempt) {
        const grid_receiver::result result = decide(frame, { &layout, 1 }, nullptr, out);
        frame.tracker.now = before;
        float change = frame.follow(symbol);
        change += frame.trim_spurs(symbol);
        if (symbol.has_own_channel || noise.is_raised(symbol.level))
            change += frame.refit(symbol);
        if (attempt == attempts ||
            !(change > negligible_share * noise.usual_level() + negligible_change))
            return result;
    }
}

} // namespace gr::declip::kernel
