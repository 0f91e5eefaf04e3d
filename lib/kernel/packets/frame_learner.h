// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/amplifiers/amplifier_learner.h"
#include "kernel/packets/frame_state.h"

#include <functional>

namespace gr::declip::kernel {

/*!
 * Feeds an amplifier_learner through the life of a frame, and puts the curves that it finds into
 * the transmitter's model. The preamble and the header are certain, and give a curve before the
 * payload is touched, so that the very first packet decodes. The payload's first symbols refine it.
 * What a frame has taught is kept only if its CRC is good.
 */
class frame_learner
{
public:
    //! \param on_change Is given the new Bussgang gain whenever the model's curve has changed.
    frame_learner(const transmit_chain& chain,
                  transmitter_model& model,
                  std::function<void(gr_complexd)> on_change);

    //! Starts a frame whose header has been read, and retrains it if the curve changes.
    void learn_from_known(frame_state& frame);

    //! Forgets the frame's payload, and takes its known symbols as they are now.
    void restart(const frame_state& frame);

    //! Adds a decided symbol. It counts for less if the model has left much of it.
    void add(const frame_state& frame, const frame_symbol& symbol);

    //! Refits at the end of the payload, and returns whether the curve has changed.
    bool learn_from_payload() { return adopt(d_learner.refit(false)); }

    //! Ends the frame. If it is not whole, a curve that rests on its decisions is given up.
    void end(bool is_whole);

private:
    bool adopt(const std::optional<amplifier_curve>& curve);

    amplifier_learner d_learner;
    transmitter_model& d_model;
    std::function<void(gr_complexd)> d_on_change;
};

} // namespace gr::declip::kernel
