// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/evidence.h"

namespace gr::declip::kernel {

/*!
 * Follows the errors of gain and phase that an equaliser leaves, and removes them.
 *
 * There are two such errors. One is common to all carriers. The other is each carrier's own: an
 * equaliser that was trained on a distorted preamble has that distortion in its taps, and would
 * hold the EVM near its old value however well the data were cancelled. The carriers' gains follow
 * by least mean squares. The step is the correlation of their errors from one symbol to the next,
 * so it is zero, and adds no noise, behind an equaliser that is right.
 */
class residual_gains
{
public:
    explicit residual_gains(size_t carriers);

    //! Divides a symbol by the carriers' own gains and by `common`.
    void remove(const_planar input, gr_complex common, planar corrected) const;

    //! The common gain that the next symbol is expected to have.
    gr_complex common() const { return d_common; }

    /*!
     * Whether a common gain is one that an equaliser may leave: within 20 degrees, or 2.5 dB.
     * That is short of the 22.5 degrees which would turn QPSK onto the points of 8-PSK. A phase
     * that is followed in small steps on clean decisions, as when it drifts through a frame, may go
     * on to 40 degrees, which is short of the 45 beyond which QAM would lock a quarter turn away.
     */
    bool is_plausible(gr_complex gain) const;

    //! |1 / gain - 1|^2, the share of a symbol's power by which removing `gain` changes it. It is 0
    //! unless `gain` is a small step from the common gain, and the last symbol was clean.
    float followed_change(gr_complex gain) const;

    //! Says whether the last symbol was clean, which means that nearly all its decisions were
    //! right. If not, a common gain beyond 20 degrees goes back to 1.
    void set_clean(bool is_clean);

    //! Moves the common gain by a share of the way to `gain`, if that is plausible.
    void follow_common(gr_complex gain, float share);

    //! A symbol's decisions were clean with this common gain. start_frame() learns from the
    //! first such gain in each frame.
    void confirm(gr_complex gain);

    //! Takes in the decisions and scores of a symbol whose largest group has these sums and lock.
    void follow_carriers(const lock_meter& meter, const simd::lock_sums& main, float lock);

    /*!
     * An equaliser that trains on each frame has new noise in its taps, and the same distortion. So
     * the carriers' gains go back to their mean over the ends of recent frames. The phase that
     * drifted during the last frame is gone too, so the common gain goes back to its mean over the
     * starts of recent frames, unless carrying on has been the better guess.
     */
    void start_frame();

    //! Whether the carriers' gains were moved by the last symbol that was taken in.
    bool is_moving() const { return d_is_moving; }

    //! The gain that is removed, as a mean over the carriers.
    gr_complex mean() const;

private:
    void relax(float share);

    gr_complex d_common = 1;
    bool d_is_clean = false;
    const simd::buffer d_ones;
    simd::buffer d_factors;      //!< One over each carrier's own gain.
    simd::buffer d_mean_factors; //!< Their mean at the ends of recent frames.
    simd::buffer d_errors;       //!< The last symbol's measure of each factor's error.
    bool d_has_factors = false;  //!< Whether any factor has left 1.
    bool d_is_moving = false;
    int d_frames = 0;

    struct start_guesses {
        bool is_open = true;       //!< Whether the present frame has not shown its gain yet.
        int frames = 0;            //!< Those that `mean` is over.
        gr_complex mean = 1;       //!< Of the common gain at the starts of frames.
        gr_complex carried_on = 1; //!< The common gain at the end of the last frame.
        float advantage = 0;       //!< Of `carried_on` over `mean`, in recent squared errors.
    } d_start;

    simd::lag_sums d_lag{};
    float d_lag_count = 0;
};

} // namespace gr::declip::kernel
