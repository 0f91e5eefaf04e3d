// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/engine_settings.h"
#include "kernel/packets/field_receiver.h"

#include <deque>

namespace gr::declip::kernel {

//! A model of the transmitter, and the receivers that work with it.
struct modelled_receivers {
    modelled_receivers(const frame_shape& shape, const engine_settings& settings);

    const receiver_kind& kind;
    const bool cancels; //!< Whether the payload's receiver removes any distortion.
    transmitter_model model;
    field_receiver payload;
    field_receiver header;
};

/*!
 * Keeps the receiver from being worse than one that cancels nothing. Subtracting the distortion of
 * a wrong model adds to the true one, and a model goes stale whenever the transmitter's gain is
 * changed. So there are up to three choices: the model as it was given, its clipper alone, and a
 * linear transmitter.
 *
 * A frame's header is known once it has been read, and has the same peaks as the payload. With v
 * the noise that a model leaves on its K elements, the model's log-likelihood is -K ln v. That is
 * summed over the last few frames, and the given model is left only for one that is clearly more
 * likely. The preamble counts too wherever the header speaks against the given model, since a
 * header without a code may have been misread.
 */
class model_choice
{
public:
    model_choice(const frame_shape& shape, const engine_settings& settings);

    modelled_receivers& given() { return d_choices.front(); }
    const modelled_receivers& given() const { return d_choices.front(); }
    modelled_receivers& chosen() { return d_choices[d_chosen]; }
    bool is_given_chosen() const { return d_chosen == 0; }

    //! As received_burst::has_fallen_back.
    bool has_fallen_back() const { return d_chosen != 0 && d_can_be_wrong; }
    //! As received_burst::misfit_db, for the last header.
    double misfit_db() const { return d_misfit_db; }

    //! Chooses for a frame whose header has been read. It does not change the frame's own model.
    void choose(frame_state& frame);

    //! The receivers that cancel nothing, if they might decode a frame that the chosen ones lost.
    modelled_receivers* last_resort();

private:
    static constexpr size_t most_choices = 3;

    const frame_shape& d_shape;
    std::deque<modelled_receivers> d_choices;
    //! Whether the user has stated a model that is cancelled. A learned one may rightly be linear.
    bool d_can_be_wrong;
    size_t d_chosen = 0;
    std::array<float, most_choices> d_scores{};
    //! For each choice, the mean ln v on the last header.
    std::array<float, most_choices> d_misfits{};
    double d_misfit_db = 0;
};

} // namespace gr::declip::kernel
