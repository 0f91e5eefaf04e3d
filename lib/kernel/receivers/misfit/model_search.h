// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/slicer.h"
#include "kernel/receivers/misfit/link_replica.h"
#include "kernel/receivers/misfit/misfit.h"

namespace gr::declip::kernel {

/*!
 * Looks for a transmitter that explains a batch of symbols plainly better than the assumed one.
 *
 * A large error after cancellation proves nothing, since noise or a loop that does not converge
 * gives one too. But neither of those goes away when the model is changed. So this class runs a few
 * iterations of CNC for the assumed model and for rivals: another gain, another drive, no
 * distortion, swapped halves of the band and other orders of QAM. With decisions s, the rival's
 * output P and a least-squares gain a, each has the error
 *
 *     e = z - a P(s)
 *
 * Its "residual" is the mean of |e|^2 over that of values which bear no relation to the points.
 * Such values fall evenly over a decision cell, and so have the error d^2 / 6 for points d apart.
 * A residual well below 1 therefore shows that most decisions are right. Nothing is allocated after
 * construction.
 */
class model_search
{
public:
    model_search(const symbol_batch& batch, link_replica& link, std::vector<gr_complex> points);

    struct outcome {
        bool decides_well; //!< Whether the assumed model's decisions are mostly right.
        std::optional<misfit> finding;
    };
    outcome run(bool tries_other_orders);

    //! Whether an input that is `gain` times the right one moves the points enough to matter.
    bool matters(gr_complexd gain) const;

private:
    //! A constellation, with what the search needs to know of it.
    struct alphabet {
        explicit alphabet(std::vector<gr_complex> points);

        slicer decider;
        double cell_error;     //!< d^2 / 6.
        double mean_amplitude; //!< E[|s|].
        gr_complexd fourth;    //!< E[s^4] over the squared mean power.
    };

    //! A transmitter to try.
    struct rival {
        const alphabet* points;
        double drive_db = 0;   //!< Over the assumed drive. Minus infinity is a linear amplifier.
        bool fits_gain = true; //!< If not, a is 1.
        bool is_swapped = false;
    };

    //! How well a rival did, in the best of its iterations.
    struct score {
        rival tried;
        gr_complexd gain;   //!< a.
        gr_complexd wanted; //!< The gain with which the points arrive: a, times the change in
                            //!< Bussgang gain.
        double error;       //!< The mean of |e|^2.
        double residual;
    };

    struct contest {
        score assumed, best;
        //! The best rival's error over the assumed model's.
        double ratio() const;
    };

    contest hold_contest(const simd::buffer& values, bool tries_other_orders);
    score best_drive(int iterations);
    void load(const simd::buffer& values, bool is_swapped);
    void start_at(gr_complexd gain);
    score iterate(const rival& tried, int iterations);
    gr_complexd regress(const_planar values, const_planar reference);
    bool may_be_chance(const score& found) const;
    misfit explain(const contest& result) const;

    const symbol_batch& d_batch;
    link_replica& d_link;
    const alphabet d_points;
    std::vector<alphabet> d_other_orders;
    size_t d_swap; //!< The number of carriers in the first half of a row.

    simd::buffer d_values; //!< The z that is being explained.
    simd::reals d_weights; //!< The batch's, but zero for pilots and outliers.
    double d_weight_sum = 0;
    gr_complexd d_blind_gain; //!< The gain of z, as found without decisions.
    simd::buffer d_estimate, d_best_estimate, d_decisions, d_predicted, d_scratch;
};

} // namespace gr::declip::kernel
