// SPDX-License-Identifier: GPL-3.0-or-later
// The methods of frame_state that follow one symbol, and feed it back into the estimates.
#include "kernel/packets/frame_state.h"

#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

//! Noise alone puts this many times its mean power on one carrier in 9 million. A spur is looked
//! for only after such a peak.
constexpr float spur_peak = 16;

//! The share of the channel's rotation that goes to the tracker after each field.
constexpr float rotation_share = 0.5f;

//! The noise that a lost symbol is given, for carriers of unit power.
constexpr float erased_noise = 100;

} // namespace

frame_state::frame_state(const frame_shape& shape, channel_basis& basis)
    : tracker(shape),
      channel(basis),
      d_shape(shape),
      d_carriers(shape.grid.size()),
      d_known(shape.max_known_symbols(), frame_symbol(basis)),
      d_step(shape.grid, basis),
      d_scratch(d_carriers),
      d_other(d_carriers)
{
    for (size_t i = 0; i < shape.preamble.size(); ++i) {
        d_known[i].cp_len = shape.cp_len;
        simd::deinterleave(shape.preamble[i].data(), d_known[i].sent, d_carriers);
    }
}

bool frame_state::has_peak(const frame_symbol& symbol) const
{
    const float noise = std::min(symbol.level, channel.latest().level);
    return simd::peak_power(symbol.residual, d_carriers) > spur_peak * noise;
}

void frame_state::predict(frame_symbol& symbol)
{
    symbol.has_own_channel = channel.is_moving();
    if (symbol.has_own_channel)
        channel.predict(symbol.index, symbol.own_channel);
}

void frame_state::measure(frame_symbol& symbol) const
{
    symbol.residual = symbol.received;
    simd::add_product(
        symbol.amplified, channel_of(symbol).response, -1, symbol.residual, d_carriers);
    symbol.level = channel.noise().level_of(symbol.residual);
}

float frame_state::follow(frame_symbol& symbol)
{
    const channel_estimate& estimate = channel_of(symbol);
    simd::multiply(symbol.amplified, estimate.response, d_scratch, d_carriers);
    const float change = tracker.follow(symbol, d_scratch, estimate.level, true);
    measure(symbol);
    return change;
}

//! A step of phase is left to the tracker, whose pilots have taken some of it out already.
float frame_state::undo_step(frame_symbol& symbol, float earlier)
{
    simd::multiply(symbol.amplified, channel_of(symbol).response, d_scratch, d_carriers);
    const simd::correlation_sums sums = simd::compare(symbol.received, d_scratch, d_carriers);
    const float size = std::abs(earlier * sums.correlation) / sums.power;
    const float error = (size - 1) * (size - 1) * sums.power / d_carriers;
    const bool is_step = error > channel.latest().level && gain_step{ 0, size }.is_plausible();
    const float factor = is_step ? earlier / size : earlier;
    if (factor != 1.0f) {
        simd::scale(symbol.received, factor, symbol.received, d_carriers);
        symbol.timing.gain *= factor;
    }
    return factor;
}

float frame_state::trim_spurs(frame_symbol& symbol)
{
    const float energy = tracker.spurs().trim(
        symbol.timing, symbol.spurs, symbol.received, symbol.residual, channel.latest().level);
    if (energy > 0)
        symbol.level = channel.noise().level_of(symbol.residual);
    return energy;
}

float frame_state::refit(frame_symbol& symbol)
{
    d_scratch = channel_of(symbol).response;
    channel.refit(symbol.observation(), symbol.own_channel);
    symbol.has_own_channel = true;
    measure(symbol);
    return simd::compare(symbol.own_channel.response, d_scratch, d_carriers).error / d_carriers;
}

void frame_state::erase(frame_symbol& symbol, const frame_tracker::clocks& before)
{
    tracker.now = before;
    tracker.skip(symbol.cp_len);
    channel.predict(symbol.index, symbol.own_channel);
    symbol.has_own_channel = true;
    symbol.level = erased_noise;
    channel.set_noise(symbol.level, symbol.own_channel);
}

void frame_state::add_to_channel(const frame_symbol& symbol)
{
    const bool is_known = symbol.index < d_known_count;
    channel.add(symbol.observation());
    channel.noise().add_level(symbol.level, is_known && symbol.index >= d_shape.preamble.size());
    if (!is_known)
        channel.noise().add_spectrum(symbol.residual, symbol.level);
}

void frame_state::absorb(const frame_symbol& symbol, bool fits_offsets)
{
    if (symbol.is_lost)
        return;
    const bool is_known = symbol.index < d_known_count;
    add_to_channel(symbol);
    spur_canceller& spurs = tracker.spurs();
    if (symbol.is_repaired)
        return;
    simd::buffer& residual = d_scratch;
    residual = symbol.residual;
    spurs.observe(symbol.timing, symbol.spurs, residual, symbol.level);
    if (!is_known && spurs.may_search() && has_peak(symbol)) {
        spurs.gather(symbol.timing, residual);
        spurs.search(symbol.level, false, true);
    }
    if (fits_offsets)
        tracker.observe_offsets(
            symbol, residual, std::min(1.0f, 2 * channel.latest().level / symbol.level));
}

void frame_state::hand_rotation_to_tracker()
{
    if (channel.is_moving())
        tracker.now.phase.steer(channel.remove_rotation(rotation_share));
}

void frame_state::update()
{
    const bool was_moving = channel.is_moving() && tracker.now.symbols > d_known_count;
    if (was_moving)
        d_other = channel.latest().response;
    channel.update();
    if (was_moving)
        tracker.absorb_drift(d_other, channel.latest().response);
    tracker.set_channel(channel.latest().response);
    tracker.update_offsets(channel.latest().level);
}

} // namespace gr::declip::kernel
