// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/lock_meter.h"
#include "kernel/receivers/adaptive/point_usage.h"

namespace gr::declip::kernel {

/*!
 * The lock of one constellation's last few thousand elements, before and after cancellation, and
 * the verdict that follows: whether the cancelled symbols are truly better than the input.
 *
 * The lock is how closely values lie on their points (lock_meter.h), and "the gains" are the
 * corrections of the equaliser's gain and phase (residual_gains.h).
 *
 * The amplifier comes from earlier symbols, and the distortion on a carrier hardly depends on that
 * carrier's own decision. So a lock that rises with the first subtraction of distortion is a real
 * gain. Further iterations feed on each other, and a wild model can make them fit anything.
 *
 * A lock that rises with a change of gain may be false. If the layout names the wrong
 * constellation, a wrong gain can move the values onto some of its points, as 0.76 dB moves QPSK
 * onto 64-QAM. So the gains are trusted only if they leave clean decisions that use all points
 * alike. Otherwise a symbol is changed only if its distortion outweighs the harm that the gains
 * could do, and either the first iteration raises the lock or the known elements get better. Those
 * show a true error at any SNR, and take no part in the decisions.
 */
class lock_history
{
public:
    explicit lock_history(const judged_constellation& constellation);

    //! Takes in the constellation's elements of a symbol, at the input and after cancellation.
    void add(const simd::lock_sums& before, const simd::lock_sums& after);

    //! The same for a symbol's pilots. The caller leaves out pilots that the equaliser has set.
    void add_known(const simd::lock_sums& before, const simd::lock_sums& after);

    //! One symbol in which this constellation has the most elements.
    struct symbol {
        simd::lock_sums before, after;
        float distortion;  //!< The mean power of the distortion that was subtracted.
        float gain_change; //!< The mean power of the change that the gains made.
        float power_gain;  //!< The factor by which the gains raised the power, and so the noise.
        float total_gain;  //!< The output's power over the input's.
        //! With only the gains removed, and after one iteration. Needed unless trusts_gains().
        simd::lock_sums gains_only = {}, first_step = {};
        //! The known elements with only the gains removed, and after cancellation.
        simd::lock_sums known_gains_only = {}, known_after = {};
    };

    //! Whether the cancelled form of a symbol is to be given out. Its sums have been added.
    bool judge(const symbol& present);

    //! The recent sums after cancellation.
    const simd::lock_sums& after() const { return d_after; }

    //! Where the decisions after cancellation are to be counted.
    point_usage& usage() { return d_usage; }

    //! Whether a symbol is clearly nearer to its points, or further, than recent ones were.
    bool is_surprising(const simd::lock_sums& after) const;

    /*!
     * Whether a symbol's decisions have an odd power, which is due to a jump of its gain by the
     * power ratio `jump`. The symbol then has another constellation, and not another gain.
     */
    bool is_false_jump(const simd::lock_sums& after, float jump) const;

    bool has_enough() const;   //!< Whether enough has been seen for a verdict.
    bool trusts_gains() const; //!< Whether the gains have found the true points.
    bool is_better() const { return d_is_better; } //!< The verdict on recent symbols.
    //! Whether symbols are clean, and their distortion is so far above their error that a symbol
    //! without it would come out as a surprise.
    bool is_steady() const { return d_is_steady; }
    bool removes_distortion() const; //!< Whether more than the gains makes them better.

private:
    bool is_vetoed(const symbol& present) const;
    bool is_distortion_proven(double strictness) const;
    bool may_follow_outliers() const;
    bool do_pilots_object() const;
    bool has_odd_power(const simd::lock_sums& sums) const;

    double d_mean_power, d_power_variance, d_radius_squared; //!< The constellation's.
    simd::lock_sums d_before, d_after;
    simd::lock_sums d_latest; //!< After cancellation too, but over far fewer elements.
    //! From the times when the gains were doubted.
    simd::lock_sums d_gains_only, d_first_step, d_known_gains_only, d_known_after;
    simd::lock_sums d_pilots_before, d_pilots_after; //!< From add_known().
    point_usage d_usage;
    float d_distortion = 0, d_gain_change = 0, d_total_gain = 1; //!< Recent means.
    bool d_is_better = false, d_is_steady = false;
};

} // namespace gr::declip::kernel
