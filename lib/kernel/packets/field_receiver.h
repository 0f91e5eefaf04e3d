// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/frame_state.h"
#include "kernel/receivers/grid_receiver.h"

namespace gr::declip::kernel {

/*!
 * Takes one field of a frame from samples to bits. A field is a run of OFDM symbols that is decided
 * as a whole: a header, one code word, or symbols without a code. This class demodulates the
 * symbols, gives each a first phase from its known elements, and hands them to a grid_receiver as a
 * resource grid.
 */
class field_receiver
{
public:
    //! The model must outlive it.
    field_receiver(const receiver_kind& kind,
                   const canceller_settings& settings,
                   transmitter_model& model);

    struct output {
        frame_symbol* symbols; //!< Room for the field's symbols.
        uint8_t* bits;
        float* llrs; //!< Null, or as in grid_receiver::output.
    };

    //! Receives the frame's next symbols as `field`, and leaves the frame's tracker after them.
    grid_receiver::result receive(frame_state& frame, const frame_field& field, const output& out);

    /*!
     * The same, with feedback. Decisions show a symbol's phase and delay far better than a few
     * pilots do, so the tracker follows the symbols again on the decisions. If that moves them by
     * enough to change those decisions, they are made again.
     */
    grid_receiver::result
    receive_and_track(frame_state& frame, const frame_field& field, const output& out);

    void amplifier_changed(gr_complexd gain) { d_receiver.amplifier_changed(gain); }

private:
    void demodulate(frame_state& frame, span<symbol_layout> layouts, frame_symbol* symbols);
    grid_receiver::result
    decide(const frame_state& frame, const frame_field& field, const output& out);

    const transmitter_model& d_model;
    const size_t d_carriers;
    grid_receiver d_receiver;
    simd::buffer d_pilots;
    std::vector<symbol_channel> d_channels;
    std::vector<gr_complex> d_received, d_sent, d_amplified; //!< A row for each symbol.
};

} // namespace gr::declip::kernel
