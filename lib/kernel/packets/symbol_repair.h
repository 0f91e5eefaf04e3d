// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/repair/impulse_fit.h"
#include "kernel/packets/repair/step_fit.h"
#include "kernel/packets/symbol_follower.h"

namespace gr::declip::kernel {

/*!
 * Mends a symbol that a click or a step of gain has hit. Neither can be seen clearly until the
 * symbol is decided, and it cannot be decided until they are gone. So this class tries each guess
 * that needs no decisions, and keeps the one after which the decisions leave the least error. It
 * then fits the fault to those decisions and decides again, for as long as the error falls.
 *
 * That costs up to some sixty decisions of the symbol, so a frame gets only a few failed attempts.
 */
class symbol_repair
{
public:
    symbol_repair(const preamble_shape& shape, const channel_basis& basis);

    //! Starts a pass over a payload, with a fresh allowance of attempts.
    void begin() { d_worst_failure = d_failures = 0; }

    //! The symbol that is being decided, and what deciding it again takes.
    struct job {
        frame_state& frame;
        symbol_follower& follower;
        const frame_tracker::clocks& before; //!< The tracker's state before the symbol.
        const symbol_layout& layout;
        const field_output& out;
        pilot_reading pilots;
    };

    /*!
     * If a symbol that has been through symbol_follower::converge() looks damaged, tries to mend
     * it. Returns the new decision if it has made one. The tracker ends up after the symbol.
     */
    std::optional<grid_receiver::result> mend(const job& work);

private:
    //! The symbol with one guess at its fault taken out.
    struct remedy {
        simd::buffer carriers;
        gain_step step{ 0, 1 };
        bool steps_tones = false; //!< Whether DC and the spurs have gone through the step too.
        size_t samples = 0;       //!< How many have been taken for clicks.
        float level = 0;          //!< What the decisions then leave.
    };

    void try_clicks(const job& work);
    void try_steps(const job& work);
    void try_stepped_tones(const job& work);
    void refine_step(const job& work, remedy& best);
    float try_step(const job& work, gain_step step, bool steps_tones, remedy& best);
    float weigh_up(const job& work, remedy& best);
    grid_receiver::result apply(const job& work, const remedy& chosen, int attempts);
    float error_of(const job& work);
    bool is_worth_trying(const job& work, float level) const;
    bool is_mended(const job& work, const remedy& found) const;
    const simd::buffer& expected(const job& work);

    const preamble_shape& d_shape;
    const size_t d_carriers;
    const size_t d_dimensions; //!< Of the channel's basis.
    channel_estimate d_predicted;
    impulse_fit d_impulses;
    step_fit d_steps;
    int d_failures = 0;
    float d_worst_failure = 0; //!< The highest level of a symbol that could not be mended.
    tracked_symbol d_original; //!< The symbol as it was demodulated.
    remedy d_trial;
    remedy d_clicks;
    remedy d_step;
    remedy d_other_step;
    //! The samples at which the spectrum outside the band shows a break.
    std::vector<size_t> d_breaks;
    simd::buffer d_tones; //!< What was subtracted from the symbol as DC and spurs.
    simd::buffer d_scratch;
    simd::buffer d_expected;
};

} // namespace gr::declip::kernel
