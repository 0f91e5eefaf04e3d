// SPDX-License-Identifier: GPL-3.0-or-later
// The methods of frame_state that fit its estimates to the known symbols.
#include "kernel/packets/frame_state.h"

namespace gr::declip::kernel {
namespace {

//! A guess for carriers of unit power that holds until the header is read: a limiter at about 1 dB.
constexpr float usual_distortion = 0.03f;

//! It bounds the work for a frame. Two rounds are the rule.
constexpr int most_training_rounds = 30;

//! How often training is repeated with better weights, if the noise is not white.
constexpr int most_reweightings = 1;

//! A misread symbol has at least this error, and this many times that of the preamble.
constexpr float misread_error = 0.01f, misread_factor = 8;

//! Training has come to rest when DC moves the symbols by less than this share of a carrier's
//! noise, and the spurs do so by less than all of it.
constexpr float resting_share = 0.1f;

} // namespace

void frame_state::begin(const sample_window& samples,
                        const frame_start& start,
                        transmitter_model& model,
                        const frame_state& earlier)
{
    header = {};
    is_header_certain = true;
    d_step.clear();
    pilot_distortion = usual_distortion;
    d_known_count = d_shape.preamble.size();
    remodel(model);

    // The first channel comes from the preamble's last symbol alone, which has the most carriers.
    tracker.begin(samples, start);
    for (size_t i = 1; i < d_known_count; ++i)
        tracker.skip(d_shape.cp_len);
    frame_symbol& last = d_known[d_known_count - 1];
    tracker.demodulate(last);
    channel.begin(last.received, last.amplified, earlier.channel.motion());
    tracker.set_channel(channel.latest().response);
    // The first round finds the rates and offsets, and the second a channel that is free of them.
    train();
    train();
    study_known(false);
}

frame_symbol* frame_state::add_known(size_t count)
{
    d_known_count += count;
    return &d_known.at(d_known_count - 1) + 1 - count;
}

void frame_state::remodel(transmitter_model& model)
{
    d_model = &model;
    for (size_t i = 0; i < d_known_count; ++i)
        model.distort(d_known[i].sent, d_known[i].amplified);
}

float frame_state::known_noise() const
{
    float sum = 0;
    for (const frame_symbol& symbol : trusted())
        sum += symbol.level;
    return sum / trusted().size();
}

float frame_state::log_misfit(transmitter_model& model, size_t first, size_t end)
{
    float sum = 0;
    for (size_t i = first; i < end; ++i) {
        const frame_symbol& symbol = d_known[i];
        float level = symbol.level;
        if (&model != d_model) {
            model.distort(symbol.sent, d_other);
            level = channel.fit_alone({ symbol.index, symbol.received, d_other, level }, d_scratch);
        }
        sum += std::log(level);
    }
    return sum / (end - first);
}

/*
 * Demodulates the known symbols again, and fits one channel to them all. Unless `anew`, the
 * estimates keep the other symbols that they have seen.
 */
void frame_state::train(bool anew)
{
    tracker.rewind();
    tracker.spurs().forget();
    if (anew) {
        channel.forget();
        tracker.forget_offsets();
    }
    for (size_t i = 0; i < d_known_count; ++i) {
        frame_symbol& symbol = d_known[i];
        tracker.demodulate(symbol);
        symbol.has_own_channel = false;
        symbol.is_repaired = d_step.undo(symbol, tracker);
        follow(symbol);
        symbol.is_lost = is_misread(symbol);
        absorb(symbol, true);
    }
    update();
}

//! Whether a symbol of the header has so much more error than the preamble that it must be wrong.
bool frame_state::is_misread(const frame_symbol& symbol) const
{
    const size_t last = d_shape.preamble.size() - 1;
    return !is_header_certain && symbol.index > last &&
           symbol.level > std::max(misread_error, misread_factor * d_known[last].level);
}

//! The known symbols up to the first that was misread.
span<frame_symbol> frame_state::trusted() const
{
    size_t count = 0;
    while (count < d_known_count && !d_known[count].is_lost)
        ++count;
    return { d_known.data(), count };
}

/*
 * Two rounds do, unless DC or a spur falls on a carrier whose known symbols are much alike. Then it
 * and the channel each explain that carrier nearly as well, and they part only slowly.
 */
void frame_state::train_to_rest()
{
    for (int round = 1; round <= most_training_rounds; ++round) {
        train();
        const float noise = channel.latest().level;
        const bool is_changing = (round < most_training_rounds && tracker.retune()) ||
                                 tracker.last_dc_change() > resting_share * noise ||
                                 tracker.spurs().first_error() > noise;
        if (round > 1 && !is_changing)
            break;
    }
}

void frame_state::settle()
{
    // A wrong model gives the sweeps and the header different gains, which passes for a step.
    d_step.clear();
    // What looked like interference may have been DC that the preamble alone could not settle.
    channel.noise().begin(channel.latest().level);
    train_to_rest();
}

void frame_state::restart_payload()
{
    if (channel.is_moving() || tracker.now.gain != 1.0f || !channel.noise().is_white()) {
        settle();
        study();
    } else {
        train(false);
    }
}

/*
 * Training takes the channel to be still and the noise to be as it last was. Here each known symbol
 * gets a channel of its own, so that its residual holds no motion. Each thing that the residuals
 * then show sends the frame through training again.
 */
void frame_state::study_known(bool finds_step)
{
    for (int reweighted = 0;; train_to_rest()) {
        for (size_t i = 0; i < d_known_count; ++i)
            d_known[i].level = channel.fit_alone(d_known[i].observation(), d_known[i].residual);
        if ((finds_step && trusted().size() > 1 && d_step.find(trusted(), channel, tracker)) ||
            find_spur())
            continue;
        find_noise();
        if (channel.noise().is_white() || reweighted++ == most_reweightings)
            break;
    }
    find_motion();
}

void frame_state::find_noise()
{
    channel.forget();
    for (const frame_symbol& symbol : trusted()) {
        channel.noise().add_level(symbol.level, symbol.index >= d_shape.preamble.size());
        channel.noise().add_spectrum(symbol.residual, symbol.level);
    }
    channel.noise().update();
}

bool frame_state::find_spur()
{
    spur_canceller& spurs = tracker.spurs();
    // A header without a code can have wrong decisions, which give peaks in that symbol alone.
    size_t peaks = 0;
    for (const frame_symbol& symbol : trusted())
        peaks += has_peak(symbol);
    if (peaks < std::min<size_t>(2, trusted().size()) || !spurs.may_search())
        return false;
    for (const frame_symbol& symbol : trusted())
        spurs.gather(symbol.timing, symbol.residual);
    return spurs.search(known_noise(), true, d_known_count > d_shape.preamble.size());
}

//! Gives the known symbols to the estimator once more, but one at a time.
void frame_state::find_motion()
{
    for (const frame_symbol& symbol : trusted()) {
        channel.add(symbol.observation());
        channel.update();
    }
    for (size_t i = 0; i < d_known_count && channel.is_moving(); ++i) {
        frame_symbol& symbol = d_known[i];
        channel.fit_alone(symbol.observation(), d_scratch, &symbol.own_channel);
        symbol.has_own_channel = true;
    }
}

} // namespace gr::declip::kernel
