// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/frame_learner.h"

namespace gr::declip::kernel {
namespace {

//! It bounds the work for a frame. The rounds end sooner when the curve stops changing.
constexpr int most_rounds = 4;

//! For carriers of unit power. Below it the fit's own rounding would pass for a curve.
constexpr float least_noise = 1e-5f;

} // namespace

frame_learner::frame_learner(const transmit_chain& chain,
                             transmitter_model& model,
                             std::function<void(gr_complexd)> on_change)
    : d_learner(chain), d_model(model), d_on_change(std::move(on_change))
{
}

//! The amplifier and the channel are each estimated given the other, in turn.
void frame_learner::learn_from_known(frame_state& frame)
{
    for (int round = 0; round < most_rounds; ++round) {
        restart(frame);
        if (!adopt(d_learner.refit(true)))
            return;
        frame.remodel(d_model);
        frame.settle();
    }
}

void frame_learner::restart(const frame_state& frame)
{
    d_learner.discard();
    for (const frame_symbol& symbol : frame.known())
        add(frame, symbol);
}

void frame_learner::add(const frame_state& frame, const frame_symbol& symbol)
{
    const channel_estimate& channel = frame.channel_of(symbol);
    const float noise = std::max({ channel.level, symbol.level, least_noise });
    d_learner.add(symbol.sent, symbol.received, channel.response, noise);
}

void frame_learner::end(bool is_whole)
{
    if (is_whole)
        d_learner.keep();
    else
        adopt(d_learner.fall_back());
}

bool frame_learner::adopt(const std::optional<amplifier_curve>& curve)
{
    if (curve)
        d_on_change(d_model.set_curve(*curve));
    return curve.has_value();
}

} // namespace gr::declip::kernel
