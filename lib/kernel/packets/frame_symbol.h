// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/estimation/channel_estimator.h"
#include "kernel/packets/tracking/frame_tracker.h"

namespace gr::declip::kernel {

//! A demodulated symbol, together with what was sent in it, as that is known or has been decided.
struct frame_symbol : tracked_symbol {
    explicit frame_symbol(const channel_basis& basis)
        : tracked_symbol(basis.carriers()),
          sent(basis.carriers()),
          amplified(basis.carriers()),
          residual(basis.carriers()),
          own_channel(basis)
    {
    }

    simd::buffer sent;
    simd::buffer amplified; //!< What the transmitter's model makes of `sent`.
    simd::buffer residual;  //!< What that and the channel leave unexplained.
    float level = 0;        //!< The residual's power, as noise_estimator::level_of() gives it.
    //! While the channel is still, symbols share one estimate, so that it is inverted only once.
    bool has_own_channel = false;
    channel_estimate own_channel;
    bool is_repaired = false; //!< Whether a click or a step has been taken out of it.
    bool is_lost =
        false; //!< Whether it holds no signal or was misread, and so says nothing of the channel.

    channel_observation observation() const { return { index, received, amplified, level }; }
};

} // namespace gr::declip::kernel
