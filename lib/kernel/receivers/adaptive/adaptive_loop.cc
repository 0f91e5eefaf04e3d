// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/adaptive_loop.h"

#include "require.h"
#include "simd/statistics.h"

#include <utility>

namespace gr::declip::kernel {
namespace {

// These were set by judgement.

//! A symbol whose gain was off is cancelled again, up to this many times in all.
constexpr int most_passes = 3;
//! That is needless if the gain moves a point of mean power by under a tenth of the radius R.
constexpr float harmless_shift = 0.1f;
//! The common gain follows by this share of an error that is beyond chance, and of any other.
constexpr float quick_share = 0.5f, slow_share = 0.1f;
//! Below this lock, the data alone cannot pull the gain in, and it is searched for.
constexpr float searching_lock = 0.15f;
//! The gains and the distortion together may change a symbol by this share of its power (-8 dB),
//! which is about the distortion in band behind a limiter that keeps only the phase.
constexpr float most_correction = 0.16f;
//! Data is passed on if its power is outside these shares of the constellation's (-5 and 4 dB).
constexpr double lowest_level = 0.3, highest_level = 2.5;
//! Empty elements with more than this share of the frame's power have not been equalised.
constexpr float unequalised_share = 0.2f;
//! A learned curve covers frames of up to this many times the power that it was made for.
constexpr double most_power_growth = 1.5;
//! After some calm symbols, only two in each period go through the whole loop. They are
//! consecutive, because the carriers' gains are judged by comparing a symbol with the one before.
constexpr size_t calm_symbols = 8, steady_period = 32;
//! In a steady symbol, chance gives a gain error of this many variances once in a thousand.
constexpr float steady_gain_variances = 7;
//! The layout is reported as wrong while over this share of recent symbols contradict it.
constexpr float mismatched_share = 0.3f;

} // namespace

adaptive_loop::adaptive_loop(const frame_canceller_settings& settings)
    : d_kind(find_receiver(settings.method, {})),
      d_iterations(settings.iterations.value_or(d_kind.default_iterations)),
      d_given(settings.amplifier),
      d_model_fft_len(settings.model_fft_len),
      d_carriers(require_object("layout", settings.layout)->grid().size()),
      d_weights(d_carriers),
      d_meter(d_pool, d_weights.weights(), d_carriers),
      d_tally(d_pool),
      d_gains(d_carriers),
      d_copied(settings.layout->grid()),
      d_input(d_carriers),
      d_corrected(d_carriers),
      d_estimate(d_carriers),
      d_first_step(d_carriers)
{
    select(*settings.layout);
}

void adaptive_loop::select(const frame_layout& layout)
{
    const double loud_power = frame_row::loud_power(layout);
    const bool needs_learner =
        !d_learner || (!d_given && loud_power > most_power_growth * d_loud_power);
    const bool is_ready = !needs_learner && d_pool.holds(layout);
    d_pool.select(layout);
    if (is_ready)
        return;
    if (needs_learner) {
        d_frame_power = layout.mean_power();
        d_loud_power = loud_power;
        d_learner = std::make_unique<model_learner>(
            layout.grid(), d_given, d_model_fft_len, d_frame_power, loud_power);
    }
    d_receiver = std::make_unique<symbol_receiver>(
        d_kind, d_iterations, d_pool.points(), *d_learner, !d_given, d_frame_power);
    d_bits = std::make_unique<soft_bits>(d_pool.points(), d_carriers, d_frame_power);
    d_tally.follow_pool();
    for (size_t i = d_histories.size(); i < d_pool.size(); ++i) {
        d_histories.emplace_back(d_pool[i]);
        d_searches.emplace_back(d_pool[i].decisions(), d_carriers);
    }
}

void adaptive_loop::start_frame(bool is_expected)
{
    if (!is_expected)
        d_learner->wake();
    d_gains.start_frame();
}

lock_history& adaptive_loop::main_history(const frame_row& row)
{
    return d_histories[d_pool.index_of(row.groups[row.largest])];
}

const judged_constellation& adaptive_loop::main_points(const frame_row& row) const
{
    return d_pool[d_pool.index_of(row.groups[row.largest])];
}

//! The symbol stands for the steady ones before it too.
void adaptive_loop::tally(const symbol_lock& input, const symbol_lock& output)
{
    d_tally.add(input, output, 1 + std::exchange(d_steady_symbols, 0));
}

void adaptive_loop::process(const frame_row& row,
                            const gr_complex* in,
                            gr_complex* out,
                            const frame_canceller::extras& more,
                            size_t bits)
{
    ++d_symbols;
    simd::deinterleave(in, d_input, d_carriers);
    const double error = more.channel || more.noise ? d_tally.output_error() : NAN;
    const bool has_signal =
        d_weights.set(d_input, more.channel, more.noise, std::isnan(error) ? 0.01 : error);
    const bool is_changed = has_signal && (receive_steadily(row) || receive(row));
    d_changed_symbols += is_changed;
    if (is_changed) {
        simd::interleave(d_estimate, out, d_carriers);
        for (const size_t position : d_weights.spoiled())
            out[position] = in[position];
    } else {
        std::copy_n(in, d_carriers, out);
    }

    if (more.llrs && has_signal && bits > 0)
        d_bits->write(d_pool.describe(row),
                      is_changed ? d_estimate : d_input,
                      d_weights,
                      more.noise,
                      more.llrs);
    else if (more.llrs)
        std::fill_n(more.llrs, bits, 0.0f);
}

//! Cancels the distortion in d_corrected, and writes d_estimate.
void adaptive_loop::run_receiver(const frame_row& row, simd::buffer* first_step)
{
    d_iterations_run += d_receiver->cancel(
        d_pool.describe(row), row.power, d_corrected, d_weights, d_estimate, first_step);
}

//! Cancels d_input into d_estimate, and returns true if its lock and gain are the usual ones.
bool adaptive_loop::receive_steadily(const frame_row& row)
{
    if (row.groups.empty() || ++d_calm_symbols < calm_symbols ||
        d_calm_symbols % steady_period < 2 || !d_learner->is_resting() || d_gains.is_moving() ||
        d_copied.is_present() || !main_history(row).is_steady())
        return false;
    if (d_ignores_elements)
        screen_other_elements(row);
    d_gains.remove(d_input, d_gains.common(), d_corrected);
    run_receiver(row);
    const simd::lock_sums sums = d_meter.measure_largest(row, d_estimate);
    // This is evidence::shows_gain_error() for one group, in which the lock cancels out.
    const bool is_usual = std::norm(sums.correlation) * sums.count <
                              steady_gain_variances * sums.score_power * sums.power &&
                          !main_history(row).is_surprising(sums);
    if (!is_usual) {
        d_calm_symbols = d_steady_symbols = 0;
        return false;
    }
    d_learner->rest();
    ++d_steady_symbols;
    return true;
}

//! Takes the symbol in d_input, and returns whether d_estimate is to be given out in its place.
bool adaptive_loop::receive(const frame_row& row)
{
    const simd::lock_sums known = screen_other_elements(row);
    const symbol_lock before = d_meter.measure(row, d_input);
    const simd::lock_sums& input = before.groups[row.largest].sums;
    if (!(input.count > 0))
        return receive_known(row, known);

    // Padding that is not scrambled makes one huge peak, and next to nothing of it gets through.
    const double level =
        input.value_power / (input.count * main_points(row).decisions().mean_power());
    const bool has_odd_level = level < lowest_level || level > highest_level;
    d_odd_levels += 0.1f * (has_odd_level + 1e-9f - d_odd_levels);
    if (has_odd_level) {
        tally(before, before);
        return false;
    }

    attempt result = cancel(row, known, true);
    const simd::lock_sums& output = result.lock.groups[row.largest].sums;
    if (result.has_jumped && has_other_constellation(row, result))
        result = cancel(row, known, false);
    if (result.weights.has_absorbed_pilots)
        cancel_copies(row, known, result);

    const bool is_changed = judge(row, known, before, result);
    tally(before, is_changed ? result.lock : before);
    if (!is_changed)
        d_calm_symbols = 0;
    else if (main_history(row).removes_distortion())
        d_learner->confirm();
    // A model that drives the estimates far from every point can find a lock of its own making.
    // Such a symbol teaches nothing, and enough of them start the learner afresh.
    if (!(output.error < 1.5f * input.error / std::min(std::norm(result.gain), 1.0f)) &&
        result.weights.main_lock < good_lock)
        result.weights = {};
    learn(row, result);
    return is_changed;
}

/*!
 * Many equalisers work on the data alone, as GNU Radio's own do, and leave the pilots and the guard
 * bands at the scale of the DFT's output. Such elements are ignored, and passed on as they are.
 * Returns the sums of the known elements, if those can be used.
 */
simd::lock_sums adaptive_loop::screen_other_elements(const frame_row& row)
{
    const simd::lock_sums empty = d_meter.measure_empty(row, d_input);
    const bool is_unequalised = empty.error > unequalised_share * d_frame_power * empty.count;
    if (is_unequalised)
        d_weights.ignore(d_input, row.empty_positions);
    const simd::lock_sums known = d_meter.measure_known(row, d_input);
    const bool is_mismatched = known_elements_differ(known);
    if (known.count > 0)
        d_mismatches += 0.1f * (is_mismatched + 1e-9f - d_mismatches);
    if (is_mismatched)
        d_weights.ignore(d_input, row.known_positions);
    d_ignores_elements = is_unequalised || d_mismatches > mismatched_share;
    return is_mismatched ? simd::lock_sums{} : known;
}

//! A symbol without data has nothing to teach, but its true error can be seen.
bool adaptive_loop::receive_known(const frame_row& row, const simd::lock_sums& known)
{
    if (!d_histories[d_tally.main_constellation()].is_better() || !(known.count > 0))
        return false;
    d_gains.remove(d_input, d_gains.common(), d_corrected);
    run_receiver(row);
    return d_meter.measure_known(row, d_estimate).error < known.error;
}

//! With `may_jump`, a symbol whose gain is clearly not the expected one gets a gain of its own.
adaptive_loop::attempt
adaptive_loop::cancel(const frame_row& row, const simd::lock_sums& known, bool may_jump)
{
    const judged_constellation& main = main_points(row);
    const float harmless =
        harmless_shift * harmless_shift * main.radius_squared() / main.decisions().mean_power();
    simd::buffer* const first_step = main_history(row).trusts_gains() ? nullptr : &d_first_step;
    attempt result{ d_gains.common(), false, {}, {} };
    for (int pass = 1;; ++pass) {
        d_gains.remove(d_input, result.gain, d_corrected);
        run_receiver(row, first_step);
        measure(row, known, result);
        const gr_complex error = result.weights.gain_error;
        if (!may_jump)
            result.weights.gain_error = 0;
        if (!result.weights.shows_gain_error() ||
            !d_gains.is_plausible(result.gain * (1.0f + error)))
            return result;
        result.gain *= 1.0f + error;
        result.has_jumped = true;
        if (pass == most_passes || std::norm(error) < harmless) {
            // The decisions stand, and so does the distortion that follows from them.
            const gr_complex change = -error / (1.0f + error);
            simd::add_scaled(d_corrected, change, d_estimate, d_carriers);
            if (first_step)
                simd::add_scaled(d_corrected, change, d_first_step, d_carriers);
            simd::scale(d_corrected, 1.0f + change, d_corrected, d_carriers);
            measure(row, known, result);
            return result;
        }
    }
}

void adaptive_loop::measure(const frame_row& row, const simd::lock_sums& known, attempt& result)
{
    result.lock = d_meter.decide(row, d_estimate);
    result.weights = weigh_evidence(row, d_estimate, result.lock, known, d_meter, d_histories);
}

//! Cancels again if the equaliser has copied the pilots' distortion. Each pass predicts it better.
void adaptive_loop::cancel_copies(const frame_row& row,
                                  const simd::lock_sums& known,
                                  attempt& result)
{
    d_copied.predict(row, d_corrected, d_estimate);
    for (int pass = 0; pass < most_passes && d_copied.is_present(); ++pass) {
        // A gain of the symbol's own would only have been a part of the copies.
        result = { d_gains.common(), false, {}, {} };
        d_gains.remove(d_input, result.gain, d_corrected);
        d_copied.undo(d_corrected);
        run_receiver(row, &d_first_step);
        measure(row, known, result);
        d_copied.predict(row, d_corrected, d_estimate);
    }
    d_copied.learn(d_meter, result.lock.groups[row.largest].sums, result.weights.main_lock);
}

//! Whether a symbol's own gain has only moved another constellation onto the layout's points.
bool adaptive_loop::has_other_constellation(const frame_row& row, const attempt& result)
{
    lock_history& history = main_history(row);
    // Data that is not scrambled is always lopsided, and must not lose its gains by that.
    return history.is_false_jump(result.lock.groups[row.largest].sums,
                                 std::norm(result.gain / d_gains.common())) ||
           (history.usage().is_even() &&
            history.usage().is_lopsided(d_meter.indices(), row.groups[row.largest].positions));
}

//! The constellation with the most elements decides for the whole symbol.
bool adaptive_loop::judge(const frame_row& row,
                          const simd::lock_sums& known,
                          const symbol_lock& before,
                          const attempt& result)
{
    const symbol_lock& after = result.lock;
    const simd::correlation_sums removed = simd::compare(d_estimate, d_corrected, d_carriers);
    const simd::correlation_sums scaled = simd::compare(d_corrected, d_input, d_carriers);
    if (!std::isfinite(removed.error) || !(std::min(removed.power, scaled.power) > 1e-20f))
        return false;
    lock_history& history = main_history(row);
    const float estimate_power = removed.error - removed.power + 2 * removed.correlation.real();
    // The part of the distortion that lies along the symbol is one more change of gain.
    const float along = std::norm(removed.correlation / removed.power - 1.0f) * removed.power;
    // An impulse must not make the means of these powers huge either.
    const float elements = std::max<float>(d_carriers, scaled.power / (2 * d_frame_power));
    const auto main_sums = [&](const symbol_lock& lock) { return lock.groups[row.largest].sums; };
    lock_history::symbol present{ main_sums(before),
                                  main_sums(after),
                                  (removed.error - along) / elements,
                                  (scaled.error + along) / elements,
                                  removed.power / scaled.power,
                                  estimate_power / scaled.power };
    const bool is_surprising = history.is_surprising(present.after);
    if (is_surprising) {
        d_learner->wake();
        d_calm_symbols = 0;
    }
    present.known_after = d_meter.measure_known(row, d_estimate);
    if (!history.trusts_gains()) {
        present.gains_only = d_meter.measure_largest(row, d_corrected);
        present.first_step = d_meter.measure_largest(row, d_first_step);
        present.known_gains_only = d_meter.measure_known(row, d_corrected);
    }
    for (size_t i = 0; i < after.size; ++i)
        d_histories[after.groups[i].constellation].add(before.groups[i].sums, after.groups[i].sums);
    history.usage().add(d_meter.indices(), row.groups[row.largest].positions, is_surprising);
    if (!result.weights.has_absorbed_pilots && known.count > 0)
        history.add_known(known, present.known_after);
    const float expected =
        history.trusts_gains() ? std::norm(1.0f / d_receiver->row_gain() - 1.0f) : 0;
    const float most = most_correction + d_gains.followed_change(result.gain) + 2 * expected;
    return history.judge(present) && scaled.error + removed.error < most * scaled.power;
}

void adaptive_loop::learn(const frame_row& row, const attempt& result)
{
    const evidence& found = result.weights;
    const gr_complex gain = result.gain * (1.0f + found.gain_error);
    d_gains.follow_common(gain, result.has_jumped ? quick_share : slow_share);
    if (found.main_lock > good_lock)
        d_gains.confirm(gain);
    d_gains.set_clean(found.main_lock > good_lock && main_history(row).trusts_gains());
    d_gains.follow_carriers(d_meter, result.lock.groups[row.largest].sums, found.main_lock);
    if (d_learner->is_resting())
        return d_learner->rest();
    d_learner->learn(row, d_corrected, found, d_weights.weights(), d_meter);
    if (found.main_lock < searching_lock && found.known_precision == 0)
        search_gain(row, found.main_lock);
}

//! Tries the gain that fits the largest group best, and takes it if that locks the symbol.
void adaptive_loop::search_gain(const frame_row& row, float lock_to_beat)
{
    const frame_row::group& main = row.groups[row.largest];
    for (size_t i = 0; i < main.positions.size(); ++i)
        d_corrected.set(i, d_input.get(main.positions[i]));
    const gr_complex gain(
        d_searches[d_pool.index_of(main)].find(d_corrected, main.positions.size(), false).factor);
    d_gains.remove(d_input, gain, d_corrected);
    const simd::lock_sums sums = d_meter.measure_largest(row, d_corrected);
    if (is_locked(sums) && sums.slope > lock_to_beat * sums.count)
        d_gains.follow_common(gain, 1);
}

frame_canceller_report adaptive_loop::report(double frame_power) const
{
    const lock_history& history = d_histories[d_tally.main_constellation()];
    frame_canceller_report out;
    out.state = d_odd_levels > 1 - mismatched_share ? "layout_mismatch"
                : history.removes_distortion()      ? "cancelling"
                : history.is_better()               ? "gain_only"
                : !history.has_enough()             ? "starting"
                : history.trusts_gains()            ? "nothing_to_cancel"
                : d_mismatches > mismatched_share   ? "layout_mismatch"
                : is_locked(history.after())        ? "nothing_to_cancel"
                                                    : "no_lock";
    out.cancelling = out.state == "cancelling";
    out.evm_before_db = 10 * std::log10(d_tally.input_error());
    out.evm_after_db = 10 * std::log10(d_tally.output_error());
    const model_fit::finding found = out.cancelling ? d_learner->fit().found(frame_power)
                                                    : model_fit::finding{ nullptr, NAN, NAN };
    out.amplifier = found.model;
    out.ibo_db = found.ibo_db;
    out.drive_db = found.drive_db;
    const gr_complexd gain = history.is_better() ? gr_complexd(d_gains.mean()) : 1.0;
    out.gain_db = 20 * std::log10(std::abs(gain));
    out.phase_deg = std::arg(gain) * 180 / M_PI;
    out.model_fft_len = *d_learner->candidates()[d_learner->chosen()].options.model_fft_len;
    out.symbols = d_symbols;
    out.changed_symbols = d_changed_symbols;
    out.iterations = d_iterations_run;
    return out;
}

} // namespace gr::declip::kernel
