// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/model_choice.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
//! The forgetting factor of the log-likelihoods, for each frame.
constexpr float forgetting_factor = 0.7f;
//! Another choice must be e^8, or 3,000, times as likely as the given model.
constexpr float given_bonus = 8;
//! No choice falls further behind than this, so that one header can show that the amplifier
//! changed.
constexpr float most_deficit = 30;
//! If cancelling has halved the header's noise, a receiver that does not cancel cannot do better.
constexpr float decisive_ratio = 2;

const receiver_kind& receiver_for(const frame_shape& shape, const engine_settings& settings)
{
    return find_receiver(settings.method, { !shape.payload_codes.empty() });
}

canceller_settings payload_settings(const frame_shape& shape,
                                    const engine_settings& engine,
                                    const transmitter_model& model)
{
    canceller_settings settings{
        model.settings(), shape.constellations, engine.iterations, shape.data_power
    };
    settings.learns_amplifier = engine.learns_amplifier;
    settings.codes = shape.payload_codes;
    settings.max_symbols = shape.max_field_symbols;
    settings.hoc = engine.hoc;
    return settings;
}

//! Any header can bear CNC, which takes every amplifier and needs no training.
canceller_settings
header_settings(const frame_shape& shape, int iterations, const transmitter_model& model)
{
    canceller_settings settings{ model.settings(),
                                 shape.constellations,
                                 shape.cancels_header ? iterations : 0,
                                 shape.data_power };
    settings.max_symbols = shape.max_header_symbols;
    return settings;
}

} // namespace

modelled_receivers::modelled_receivers(const frame_shape& shape, const engine_settings& settings)
    : kind(receiver_for(shape, settings)),
      cancels(kind.iterates() ? settings.iterations > 0 : kind.name != "none"),
      model(settings.transmitter, settings.learns_amplifier, shape.data_power),
      payload(kind, payload_settings(shape, settings, model), model),
      header(find_receiver("cnc", {}),
             header_settings(shape, kind.iterates() ? settings.iterations : 0, model),
             model)
{
}

model_choice::model_choice(const frame_shape& shape, const engine_settings& settings)
    : d_shape(shape)
{
    d_choices.emplace_back(shape, settings);
    const transmit_chain& chain = settings.transmitter;
    d_can_be_wrong = given().cancels && (chain.ibo_db || chain.amplifier);
    if (chain.ibo_db && chain.amplifier && given().cancels) {
        const int iterations =
            given().kind.iterates() ? settings.iterations : engine_settings{ chain }.iterations;
        d_choices.emplace_back(shape,
                               engine_settings{ chain.with(nullptr), false, "cnc", iterations });
    }
    if (chain.ibo_db || chain.amplifier || settings.learns_amplifier)
        d_choices.emplace_back(shape, engine_settings{ { chain.grid }, false, "none", 0 });
}

void model_choice::choose(frame_state& frame)
{
    const size_t count = d_choices.size();
    const size_t first = d_shape.preamble.size(), end = frame.known().size();
    for (size_t i = 0; i < count; ++i) {
        transmitter_model& model = d_choices[i].model;
        d_misfits[i] = frame.log_misfit(model, first, end);
        float gain = (end - first) * (d_misfits[0] - d_misfits[i]);
        // A header without a code may have wrong decisions, so the preamble is asked too before the
        // given model is left.
        if (gain > 0)
            gain += first *
                    (frame.log_misfit(given().model, 0, first) - frame.log_misfit(model, 0, first));
        d_scores[i] = forgetting_factor * d_scores[i] + d_shape.grid.size() * gain;
    }
    const size_t best =
        std::max_element(d_scores.begin(), d_scores.begin() + count) - d_scores.begin();
    const float highest = d_scores[best];
    d_chosen = highest > d_scores[0] + given_bonus ? best : 0;
    for (float& score : d_scores)
        score = std::max(score - highest, -most_deficit);

    // A preamble with a flat envelope is hardly distorted, and so shows the noise alone.
    float noise = *std::min_element(d_misfits.begin(), d_misfits.begin() + count);
    noise = std::min(noise, std::log(frame.known()[d_shape.preamble.size() - 1].level));
    d_misfit_db = 10 / std::log(10.0) * (d_misfits[0] - noise);
    if (frame.known()[end - 1].is_lost)
        d_misfit_db = 10 / std::log(10.0) *
                      (frame.log_misfit(given().model, 0, first) -
                       frame.log_misfit(chosen().model, 0, first));
}

//! A receiver with the decoder in its loop has had a try without cancellation of its own.
modelled_receivers* model_choice::last_resort()
{
    const size_t last = d_choices.size() - 1;
    const bool may_help = d_chosen != last && chosen().cancels &&
                          !chosen().kind.has(receiver_kind::needs_code) &&
                          d_misfits[last] - d_misfits[d_chosen] < std::log(decisive_ratio);
    return may_help ? &d_choices[last] : nullptr;
}

} // namespace gr::declip::kernel
