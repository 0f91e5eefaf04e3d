// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/symbol_repair.h"

namespace gr::declip::kernel {

/*!
 * Takes one field of a frame from samples to bits. A field is a run of OFDM symbols that is decided
 * as a whole: a header, one code word, or symbols without a code.
 *
 * Without a code, each symbol is decided, followed and if need be mended in turn. A code word
 * cannot be decoded before all of its symbols are there, and on a still channel it is decoded as
 * they come. If that fails or the channel moves, the symbols are first *scouted*: each is decided
 * as if it had no code, only to give it its own channel and noise and to mend it. Most of those
 * decisions are right even where the code is needed for the rest.
 */
class field_receiver
{
public:
    //! The model must outlive it.
    field_receiver(const receiver_kind& kind,
                   const canceller_settings& settings,
                   transmitter_model& model);

    //! Receives a header's field on its pilots alone, and leaves the frame's tracker after it.
    grid_receiver::result
    receive(frame_state& frame, const frame_field& field, const field_output& out);

    /*!
     * Receives a field of the payload, with feedback. Every symbol then has its decisions and its
     * residual: those of the decoder if it has succeeded, and otherwise those of the scout.
     */
    grid_receiver::result receive_and_track(frame_state& frame,
                                            const frame_field& field,
                                            const field_output& out,
                                            symbol_repair& repair);

    void amplifier_changed(gr_complexd gain);
    //! As canceller::set_patient().
    void set_patient(bool is_patient) { d_follower.set_patient(is_patient); }

private:
    //! What the steps of one field share.
    struct pass {
        frame_state& frame;
        const frame_field& field;
        const field_output& out;
        symbol_repair& repair;
        const frame_tracker::clocks before;
    };

    bool demodulate(frame_state& frame, span<symbol_layout> layouts, frame_symbol* symbols);
    grid_receiver::result
    follow_each(const pass& work, symbol_follower& follower, field_output out);
    grid_receiver::result decode(const pass& work);
    bool scout(const pass& work);

    symbol_follower d_follower;
    std::optional<symbol_follower> d_scout; //!< Only for a payload with a code.
    std::vector<uint8_t> d_scouted_bits;
    //! The scout's `sent` and `amplified` of each symbol, which a failed decoder overwrites.
    std::vector<simd::buffer> d_scouted;
};

} // namespace gr::declip::kernel
