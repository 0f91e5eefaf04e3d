// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/named_receiver.h"

#include <gnuradio/declip/kernel/coded_link.h>
#include <gnuradio/declip/kernel/ep_receiver.h>
#include <gnuradio/declip/kernel/unfolded.h>

namespace gr::declip::kernel {

//! What a receiver takes the transmitter to be, in one form for all receivers.
struct assumed_model {
    /*!
     * The grid and the distortion model. A HOC model knows neither an amplifier nor points, so both
     * are then left empty, and the weights hold the RMS amplitudes that it was trained on.
     */
    distortion_settings link;
    std::vector<gr_complex> points;
    //! Whether a symbol may have a precoder. Without an `array` that is a single antenna's.
    bool takes_precoder = false;
    std::optional<array_model_settings> array = std::nullopt;
    //! The trained model that all of the above was derived from, if there is one.
    std::shared_ptr<const void> trained = nullptr;

    //! Whether both describe one transmitter. A receiver's grid and antennas never change.
    bool is_same(const assumed_model& other) const;
};

/*
 * The model of each kind of receiver. There is none to check if the receiver does not cancel, is
 * told that its gains are unknown, decides on whole vectors, or has yet to be trained.
 */
std::optional<assumed_model> model_of(const named_receiver_settings& settings);
std::optional<assumed_model> model_of(const ep_settings& settings);
std::optional<assumed_model> model_of(const mcnc_settings& settings);
std::optional<assumed_model> model_of(const coded_receiver_settings& settings);
std::optional<assumed_model> model_of(const unfolded_settings& settings);
std::optional<assumed_model> model_of(const hoc_model::sptr& model);

} // namespace gr::declip::kernel
