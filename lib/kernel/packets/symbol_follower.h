// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/frame_state.h"
#include "kernel/receivers/grid_receiver.h"

namespace gr::declip::kernel {

//! Where the results for a run of symbols go.
struct field_output {
    frame_symbol* symbols; //!< Room for the symbols.
    uint8_t* bits;
    float* llrs; //!< Null, or as in grid_receiver::output.
};

//! What a symbol's pilots say, before anything has been decided.
struct pilot_reading {
    gr_complex gain = 1;        //!< Relative to what was predicted.
    bool is_surprising = false; //!< Whether that gain is further from 1 than noise can explain.
    bool is_faint = false; //!< Whether they have all but gone, as when a radio has dropped out.
};

/*!
 * The steps between a frame's estimates and a grid_receiver. Pilots give a symbol a first phase,
 * the receiver decides it, and the decisions then show its phase, its delay and its channel far
 * better than a few pilots do.
 */
class symbol_follower
{
public:
    //! The model must outlive it.
    symbol_follower(const receiver_kind& kind,
                    const canceller_settings& settings,
                    transmitter_model& model);

    //! Gives the next symbol, which has been demodulated, its channel and its first phase.
    pilot_reading
    follow_pilots(frame_state& frame, const symbol_layout& layout, frame_symbol& symbol);

    //! Decides symbols as they are now. `code` is null for uncoded data.
    grid_receiver::result decide(const frame_state& frame,
                                 span<symbol_layout> layouts,
                                 channel_code* code,
                                 const field_output& out);

    /*!
     * Decides one symbol without a code, and follows it on the decisions. If that moves it by
     * enough to change them, they are made again, up to `attempts` times in all.
     * \param before The tracker's state before the symbol. The tracker ends up after it.
     */
    grid_receiver::result converge(frame_state& frame,
                                   const frame_tracker::clocks& before,
                                   const symbol_layout& layout,
                                   const field_output& out,
                                   int attempts = 4);

    void amplifier_changed(gr_complexd gain) { d_receiver.amplifier_changed(gain); }
    void set_patient(bool is_patient) { d_receiver.set_patient(is_patient); }

private:
    const transmitter_model& d_model;
    const size_t d_carriers;
    grid_receiver d_receiver;
    simd::buffer d_pilots;
    simd::buffer d_expected;
    std::vector<symbol_channel> d_channels;
    std::vector<gr_complex> d_received, d_sent, d_amplified; //!< A row for each symbol.
};

} // namespace gr::declip::kernel
