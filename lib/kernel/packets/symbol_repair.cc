// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/symbol_repair.h"

#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
//! Failed attempts in one pass over a payload. Each success earns one back.
constexpr int usual_failures = 3;
//! Further ones are for symbols whose pilots show a step, or that are so many times worse than
//! those.
constexpr int most_failures = 6;
constexpr float worse_factor = 3;
//! Each sample of a click is a free parameter, and is charged this many elements' worth of error.
constexpr float sample_penalty = 2;
//! A remedy is adopted if it leaves at most this share of the error.
constexpr float convincing_share = 0.7f;
//! A step that does not bring the error down to the noise must leave at most this share.
constexpr float unaided_share = 0.1f;
//! Fitting goes on for this many rounds at most. It ends when this many in a row have failed to
//! bring the error below a share of the least so far.
constexpr int most_rounds = 16, most_stalls = 2;
constexpr float progress_share = 0.97f;
//! Wrong decisions leave errors that look like further clicks, and that would then be confirmed. So
//! where a click shows without decisions, their variance counts as up to this many times as high.
constexpr float most_doubt = 16;
//! A last search tries this many places, if the pilots show a step or the prefix this much change.
constexpr size_t places = 8;
constexpr float least_factor_change = 0.07f;
//! A common gain that is within this many of the prediction's variances is no error.
constexpr float allowed_variances = 6;
//! The breaks that are tried as the place of a step.
constexpr size_t most_breaks = 2;

} // namespace

symbol_repair::symbol_repair(const preamble_shape& shape, const channel_basis& basis)
    : d_shape(shape),
      d_carriers(shape.grid.size()),
      d_dimensions(basis.dimensions()),
      d_predicted(basis),
      d_impulses(shape.grid),
      d_steps(shape.grid),
      d_original(d_carriers),
      d_trial{ simd::buffer(d_carriers) },
      d_clicks(d_trial),
      d_step(d_trial),
      d_other_step(d_trial),
      d_tones(d_carriers),
      d_scratch(d_carriers),
      d_expected(d_carriers)
{
    d_breaks.reserve(most_breaks);
}

std::optional<grid_receiver::result> symbol_repair::mend(const job& work)
{
    frame_state& frame = work.frame;
    frame_symbol& symbol = *work.out.symbols;
    const float level = error_of(work);
    if (!is_worth_trying(work, level))
        return std::nullopt;

    // A step that once passed for motion goes on in the prediction. Steps would then keep undoing
    // that, and so hide it from the estimator for ever.
    if (work.pilots.is_surprising || level > 2 * symbol.level)
        frame.channel.remove_growth();
    frame.tracker.now = work.before;
    d_original.cp_len = symbol.cp_len;
    frame.tracker.demodulate(d_original);
    d_clicks.level = d_step.level = INFINITY;
    const gain_step from_decisions = d_steps.fit(d_original.received, expected(work));
    try_clicks(work);
    if (!is_mended(work, d_clicks)) {
        try_step(work, from_decisions, false, d_step);
        try_steps(work);
        try_stepped_tones(work);
    }

    d_clicks.level *= 1 + sample_penalty * d_clicks.samples / d_carriers;

    // A step down raises the noise, so its error is judged as it was received. Scaling a stretch of
    // noise down lowers the error too, so a step that leaves much of it needs the pilots' support.
    // At a low SNR all decisions leave much the same error, and there the pilots are believed.
    const float after_step = d_step.level * std::min(std::norm(d_step.step.factor), 1.0f);
    const bool leaves_much = frame.channel.noise().stands_out(after_step) &&
                             d_step.level * std::norm(d_step.step.factor) > unaided_share * level;
    if (leaves_much && !work.pilots.is_surprising)
        d_step.level = INFINITY;
    const remedy* chosen = d_step.level < d_clicks.level ? &d_step : &d_clicks;
    bool is_convincing = chosen->level < convincing_share * level;
    if (!is_convincing && work.pilots.is_surprising && after_step < level / convincing_share) {
        chosen = &d_step;
        is_convincing = true;
    }
    d_failures = is_convincing ? std::max(d_failures - 1, 0) : d_failures + 1;
    if (!is_convincing) {
        d_worst_failure = std::max(d_worst_failure, level);
        d_trial.carriers = d_original.received;
        d_trial.step = { 0, 1 };
        chosen = &d_trial;
    }
    const grid_receiver::result result = apply(work, *chosen, 4);
    symbol.is_repaired = is_convincing;
    if (is_convincing && chosen->steps_tones)
        frame.tracker.scale_tones(chosen->step.factor);
    return result;
}

/*
 * Following a symbol takes any common gain into its phase and its channel, and would then pass it
 * on as motion. So a gain beyond what the prediction allows for counts as error too.
 */
float symbol_repair::error_of(const job& work)
{
    frame_state& frame = work.frame;
    const frame_symbol& symbol = *work.out.symbols;
    if (!symbol.has_own_channel)
        return symbol.level;
    frame.channel.predict(symbol.index, d_predicted);
    const simd::correlation_sums sums =
        simd::compare(symbol.own_channel.response, d_predicted.response, d_carriers);
    const drift& phase = work.before.phase;
    const double turn = symbol.timing.phase - phase.value() - phase.rate();
    const float change =
        std::norm(gr_complexd(sums.correlation / sums.power) * std::polar(1.0, turn) - 1.0);
    const float allowed =
        phase.next_variance() + d_predicted.uncertainty * d_dimensions / sums.power;
    return symbol.level +
           std::max(change - allowed_variances * allowed, 0.0f) * sums.power / d_carriers;
}

bool symbol_repair::is_worth_trying(const job& work, float level) const
{
    if (d_failures >= most_failures)
        return false;
    return work.pilots.is_surprising ||
           (work.frame.channel.noise().stands_out(level) &&
            (d_failures < usual_failures || level > worse_factor * d_worst_failure));
}

bool symbol_repair::is_mended(const job& work, const remedy& found) const
{
    return !work.frame.channel.noise().is_raised(found.level) && !work.pilots.is_surprising;
}

//! The first round needs no decisions. If it finds nothing, the second uses those there are.
void symbol_repair::try_clicks(const job& work)
{
    const frame_symbol& symbol = *work.out.symbols;
    const symbol_timing& timing = d_original.timing;
    d_impulses.begin(
        work.frame.tracker.demodulator(), timing, timing.window - d_shape.symbol_len());
    d_trial.step = { 0, 1 };
    d_trial.steps_tones = false;
    d_breaks.clear();
    bool is_seen_outside = false;
    for (int round = 0, stalls = 0; round < most_rounds && stalls < most_stalls; ++round) {
        d_trial.carriers = d_original.received;
        const float signal = simd::energy(expected(work), d_carriers) / d_carriers;
        if (round > 0)
            simd::add_scaled(d_expected, -1, d_trial.carriers, d_carriers);
        const float excess = symbol.level / work.frame.channel.noise().usual_level();
        const float doubt = is_seen_outside ? std::clamp(excess, 1.0f, most_doubt) : 1;
        const bool has_clicks =
            d_impulses.fit(d_trial.carriers,
                           round > 0 ? std::min(doubt * symbol.level, signal) : signal,
                           d_scratch);
        is_seen_outside |= has_clicks && round == 0;
        // A step breaks the signal where it happens, and also where the window's ends meet.
        for (const size_t sample : d_impulses.samples())
            if (round == 0 && d_breaks.size() < most_breaks && sample > 3 &&
                sample + 4 < d_steps.length())
                d_breaks.push_back(sample);
        if (!has_clicks && round == 0)
            continue;
        if (!has_clicks)
            return;
        d_trial.carriers = d_original.received;
        simd::add_scaled(d_scratch, -1, d_trial.carriers, d_carriers);
        d_trial.samples = d_impulses.samples().size();
        const float earlier = d_clicks.level;
        stalls = weigh_up(work, d_clicks) < progress_share * earlier ? 0 : stalls + 1;
        if (round > 0 && !work.frame.channel.noise().is_raised(d_clicks.level))
            return;
    }
}

/*
 * The pilots give the mean gain over the window, which is the step's factor if it came before the
 * window. The cyclic prefix gives the factor of a step within the window, and the pilots or a break
 * in the signal then give its place.
 */
void symbol_repair::try_steps(const job& work)
{
    frame_tracker& tracker = work.frame.tracker;
    try_step(work, { 0, work.pilots.gain }, false, d_step);
    const size_t prefix = std::max(std::min(d_shape.clean_len, d_original.cp_len) / 2, 1);
    const gr_complex factor = tracker.demodulator().gain_across(
        d_original.timing.window, prefix, tracker.frequency_offset());
    const float share = ((work.pilots.gain - 1.0f) / (factor - 1.0f)).real();
    if (share > 0 && share < 1.2f)
        try_step(
            work, { size_t(std::max(1 - share, 0.0f) * d_steps.length()), factor }, false, d_step);
    for (const size_t sample : d_breaks)
        try_step(work, { sample, factor }, false, d_step);
    if (d_step.level == INFINITY)
        return;

    refine_step(work, d_step);
    const bool is_likely =
        work.pilots.is_surprising || std::abs(factor - 1.0f) > least_factor_change;
    if (!is_likely || !work.frame.channel.noise().stands_out(d_step.level))
        return;

    // The fit can settle on a wrong place. So it starts again from places across the window, each
    // with the prefix's factor, and with the factor that would give the pilots their gain.
    d_other_step.level = INFINITY;
    for (size_t place = 1; place < places; ++place) {
        const size_t sample = place * d_steps.length() / places;
        const float late_share = 1 - float(place) / places;
        try_step(work, { sample, factor }, false, d_other_step);
        if (place % 2 == 0)
            try_step(work,
                     { sample, 1.0f + (work.pilots.gain - 1.0f) / late_share },
                     false,
                     d_other_step);
    }
    if (d_other_step.level < INFINITY)
        refine_step(work, d_other_step);
    if (d_other_step.level < d_step.level)
        d_step = d_other_step;
}

//! DC and spurs go through a step if they arise before the stage that makes it.
void symbol_repair::try_stepped_tones(const job& work)
{
    if (d_step.level == INFINITY)
        return;
    work.frame.tracker.removed_tones(d_original, d_tones);
    const float stepped = std::norm(d_step.step.factor - 1.0f) * simd::energy(d_tones, d_carriers);
    if (stepped > work.frame.channel.noise().usual_level()) {
        d_other_step.level = INFINITY;
        if (try_step(work, d_step.step, true, d_other_step) < INFINITY)
            refine_step(work, d_other_step);
        if (d_other_step.level < d_step.level)
            d_step = d_other_step;
    }
}

void symbol_repair::refine_step(const job& work, remedy& best)
{
    apply(work, best, 1);
    for (int round = 0, stalls = 0; round < most_rounds && stalls < most_stalls; ++round) {
        const float earlier = best.level;
        d_scratch = d_original.received;
        expected(work);
        for (simd::buffer* each : { &d_scratch, &d_expected })
            if (best.steps_tones)
                simd::add_scaled(d_tones, 1, *each, d_carriers);
        const gain_step step = d_steps.fit(d_scratch, d_expected);
        stalls = try_step(work, step, best.steps_tones, best) < progress_share * earlier
                     ? 0
                     : stalls + 1;
        if (stalls > 0 && !work.frame.channel.noise().is_raised(best.level))
            return;
    }
}

float symbol_repair::try_step(const job& work, gain_step step, bool steps_tones, remedy& best)
{
    if (!step.is_plausible())
        return INFINITY;
    d_trial.carriers = d_original.received;
    d_trial.step = step;
    d_trial.steps_tones = steps_tones;
    if (steps_tones)
        simd::add_scaled(d_tones, 1, d_trial.carriers, d_carriers);
    d_steps.undo(step, d_trial.carriers);
    if (steps_tones)
        simd::add_scaled(d_tones, -1, d_trial.carriers, d_carriers);
    return weigh_up(work, best);
}

//! Decides d_trial, makes it the best if it leaves less error, and returns that error.
float symbol_repair::weigh_up(const job& work, remedy& best)
{
    apply(work, d_trial, 1);
    d_trial.level = error_of(work);
    if (d_trial.level < best.level)
        best = d_trial;
    return d_trial.level;
}

grid_receiver::result symbol_repair::apply(const job& work, const remedy& chosen, int attempts)
{
    frame_symbol& symbol = *work.out.symbols;
    symbol.received = chosen.carriers;
    symbol.timing = d_original.timing;
    symbol.spurs = d_original.spurs;
    frame_tracker::clocks before = work.before;
    symbol.timing.gain = before.gain /= chosen.step.factor;
    work.frame.tracker.now = before;
    work.follower.follow_pilots(work.frame, work.layout, symbol);
    return work.follower.converge(work.frame, before, work.layout, work.out, attempts);
}

//! The last decisions through the predicted channel, which has taken up nothing of the fault.
const simd::buffer& symbol_repair::expected(const job& work)
{
    frame_symbol& symbol = *work.out.symbols;
    work.frame.predict(symbol);
    simd::multiply(
        symbol.amplified, work.frame.channel_of(symbol).response, d_expected, d_carriers);
    return d_expected;
}

} // namespace gr::declip::kernel
