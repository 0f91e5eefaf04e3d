// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/field_receiver.h"

#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
//! The scout's cancellations. More would not make its decisions better for estimating.
constexpr int scout_iterations = 4;
//! A failed code word is decoded again if scouting moved its channel by this share of the noise.
constexpr float material_share = 0.25f;
//! The pilots' error replaces the decisions' if it is this many times as high.
constexpr float hidden_noise_factor = 3;

/*
 * A decision is the nearest point, so it hides any noise beyond half of the points' distance. The
 * pilots hide none, but they are few. So the level falls below the usual one only if they agree.
 */
float true_level(const frame_symbol& symbol,
                 const symbol_layout& layout,
                 const noise_estimator& noise)
{
    float sum = 0;
    for (const size_t k : layout.known_positions())
        sum += std::norm(symbol.residual.get(k)) * noise.weights()[k];
    const float on_pilots = sum / std::max<size_t>(layout.known_positions().size(), 1);
    if (on_pilots > hidden_noise_factor * symbol.level)
        return on_pilots;
    const bool has_fallen = on_pilots > 0 && hidden_noise_factor * on_pilots < noise.usual_level();
    return std::max(symbol.level, has_fallen ? on_pilots : noise.usual_level());
}

} // namespace

field_receiver::field_receiver(const receiver_kind& kind,
                               const canceller_settings& settings,
                               transmitter_model& model)
    : d_follower(kind, settings, model)
{
    if (settings.codes.empty())
        return;
    canceller_settings plain{ settings.model,
                              settings.constellations,
                              kind.name == "none" ? 0
                                                  : std::min(settings.iterations, scout_iterations),
                              settings.data_power };
    plain.learns_amplifier = settings.learns_amplifier;
    d_scout.emplace(find_receiver("cnc", {}), plain, model);
    const size_t carriers = settings.model.grid.size();
    d_scouted_bits.resize(settings.max_symbols * carriers * simd::max_label_bits);
    d_scouted.resize(2 * settings.max_symbols, simd::buffer(carriers));
}

void field_receiver::amplifier_changed(gr_complexd gain)
{
    d_follower.amplifier_changed(gain);
    if (d_scout)
        d_scout->amplifier_changed(gain);
}

grid_receiver::result
field_receiver::receive(frame_state& frame, const frame_field& field, const field_output& out)
{
    demodulate(frame, field.layouts(), out.symbols);
    return d_follower.decide(frame, field.layouts(), field.code, out);
}

//! Returns whether all of the symbols' pilots were as expected.
bool field_receiver::demodulate(frame_state& frame,
                                span<symbol_layout> layouts,
                                frame_symbol* symbols)
{
    bool is_calm = true;
    for (size_t i = 0; i < layouts.size(); ++i) {
        symbols[i].cp_len = layouts[i].cp_len();
        symbols[i].is_repaired = symbols[i].is_lost = false;
        frame.tracker.demodulate(symbols[i]);
        const pilot_reading pilots = d_follower.follow_pilots(frame, layouts[i], symbols[i]);
        is_calm &= !pilots.is_surprising && !pilots.is_faint;
    }
    return is_calm;
}

grid_receiver::result field_receiver::receive_and_track(frame_state& frame,
                                                        const frame_field& field,
                                                        const field_output& out,
                                                        symbol_repair& repair)
{
    const pass work{ frame, field, out, repair, frame.tracker.now };
    if (!field.code)
        return follow_each(work, d_follower, out);

    std::optional<grid_receiver::result> first;
    if (!frame.channel.is_moving() && demodulate(frame, field.layouts(), out.symbols)) {
        first = decode(work);
        if (first->verdict == trust::certain)
            return *first;
    }
    if (!scout(work) && first)
        return *first;

    const size_t count = field.layouts().size();
    const auto swap_decisions = [&] {
        for (size_t i = 0; i < count; ++i) {
            std::swap(out.symbols[i].sent, d_scouted[2 * i]);
            std::swap(out.symbols[i].amplified, d_scouted[2 * i + 1]);
        }
    };
    swap_decisions();
    const grid_receiver::result result = decode(work);
    if (result.verdict == trust::none)
        swap_decisions();
    return result;
}

//! Decodes the symbols as they are now, and if that works follows them again on the decisions.
grid_receiver::result field_receiver::decode(const pass& work)
{
    frame_state& frame = work.frame;
    const grid_receiver::result result =
        d_follower.decide(frame, work.field.layouts(), work.field.code, work.out);
    if (result.verdict == trust::none)
        return result;
    frame.tracker.now = work.before;
    float found = 1; // Undoes the steps that only the decisions have shown.
    for (size_t i = 0; i < work.field.layouts().size(); ++i) {
        frame_symbol& symbol = work.out.symbols[i];
        if (!symbol.has_own_channel)
            found = frame.undo_step(symbol, found);
        frame.tracker.now.gain = symbol.timing.gain;
        if (symbol.is_lost) {
            frame.tracker.skip(symbol.cp_len);
            continue;
        }
        frame.follow(symbol);
        if (symbol.has_own_channel || frame.channel.noise().is_raised(symbol.level))
            symbol.level = frame.channel.fit_alone(symbol.observation(), symbol.residual);
    }
    return result;
}

//! Returns whether it has found anything that could change the decoder's verdict.
bool field_receiver::scout(const pass& work)
{
    frame_state& frame = work.frame;
    frame.tracker.now = work.before;
    follow_each(work, *d_scout, { work.out.symbols, d_scouted_bits.data(), nullptr });

    const channel_estimate& usual = frame.channel.latest();
    const size_t carriers = usual.taps.size();
    bool is_material = false;
    for (size_t i = 0; i < work.field.layouts().size(); ++i) {
        const frame_symbol& symbol = work.out.symbols[i];
        const channel_estimate& own = frame.channel_of(symbol);
        const float moved = simd::compare(own.response, usual.response, carriers).error / carriers;
        is_material |= symbol.is_repaired || frame.channel.noise().stands_out(symbol.level) ||
                       hidden_noise_factor * symbol.level < usual.level ||
                       moved > material_share * usual.level;
    }
    return is_material;
}

/*
 * In a field of several symbols each one is given to the channel estimator at once, so that the
 * next can be predicted. That is undone at the end, since the decoder may have better decisions.
 */
grid_receiver::result
field_receiver::follow_each(const pass& work, symbol_follower& follower, field_output out)
{
    frame_state& frame = work.frame;
    const span<symbol_layout> layouts = work.field.layouts();
    const bool has_several = layouts.size() > 1;
    if (has_several)
        frame.channel.save();
    grid_receiver::result total{ trust::likely, 0, 0 };
    for (const symbol_layout& layout : layouts) {
        frame_symbol& symbol = *out.symbols;
        const frame_tracker::clocks before = frame.tracker.now;
        symbol.cp_len = layout.cp_len();
        symbol.is_repaired = false;
        frame.tracker.demodulate(symbol);
        const pilot_reading pilots = follower.follow_pilots(frame, layout, symbol);
        grid_receiver::result result =
            follower.converge(frame, before, layout, out, work.field.code ? 2 : 4);
        result =
            work.repair.mend({ frame, follower, before, layout, out, pilots }).value_or(result);

        const noise_estimator& noise = frame.channel.noise();
        symbol.is_lost = pilots.is_faint && !symbol.is_repaired;
        if (symbol.is_lost) {
            frame.erase(symbol, before);
        } else if (work.field.code) {
            if (!symbol.has_own_channel)
                frame.refit(symbol);
            symbol.level = true_level(symbol, layout, noise);
            if (noise.stands_out(symbol.level) || symbol.level < noise.usual_level())
                frame.channel.set_noise(symbol.level, symbol.own_channel);
        }
        if (&layout != &layouts[layouts.size() - 1] && !symbol.is_lost) {
            frame.add_to_channel(symbol);
            frame.channel.update();
        }
        total.bits += result.bits;
        total.iterations += result.iterations / layouts.size();
        out = { out.symbols + 1,
                out.bits + result.bits,
                out.llrs ? out.llrs + result.bits : nullptr };
    }
    if (has_several)
        frame.channel.restore();
    return total;
}

} // namespace gr::declip::kernel
