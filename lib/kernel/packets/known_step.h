// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/frame_symbol.h"
#include "kernel/packets/repair/step_fit.h"

namespace gr::declip::kernel {

/*!
 * Finds a step of gain among a frame's known symbols, which are its preamble and its header, where
 * automatic gain control is most likely to make one. Left in, it would pass for a frequency offset
 * or a moving channel, and the payload would be predicted wrongly.
 *
 * A step inside a symbol's window is fitted against the channel that another symbol gives alone. A
 * sweep's own fit would not show it, since in a sweep a step in time is one in frequency. A step
 * between two windows shows as one change of gain that is far greater than the others, where an
 * offset or a fade would change each symbol alike.
 */
class known_step
{
public:
    known_step(const carrier_grid& grid, const channel_basis& basis);

    //! Starts a frame, with no step.
    void clear();

    /*!
     * Looks for the step, or refines it, and returns whether the frame must then be trained again.
     * \param symbols Each must have the level that channel_estimator::fit_alone() gives it.
     */
    bool find(span<frame_symbol> symbols, channel_estimator& channel, const frame_tracker& tracker);

    //! Takes the step out of a symbol that has just been demodulated. Returns whether it is that
    //! one.
    bool undo(frame_symbol& symbol, frame_tracker& tracker);

private:
    struct candidate {
        size_t index = 0; //!< Of its symbol.
        gain_step step{ 0, 1 };
        float explained = 0; //!< The energy that it explains, for a step inside the window.
    };

    candidate find_inside(const frame_symbol& symbol, float noise);
    candidate find_between(span<frame_symbol> symbols, float noise, double retuned_rate);

    const size_t d_carriers;
    step_fit d_fit;
    std::optional<size_t> d_index; //!< Of the symbol that has the step.
    gain_step d_step{ 0, 1 };
    int d_fits = 0;
    channel_estimate d_reference;
    simd::buffer d_received;
    simd::buffer d_expected;
    simd::buffer d_tilted;
    simd::reals d_frequencies; //!< Of the carriers, in cycles a sample.
};

} // namespace gr::declip::kernel
