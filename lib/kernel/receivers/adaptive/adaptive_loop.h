// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/copied_distortion.h"
#include "kernel/receivers/adaptive/evm_tally.h"
#include "kernel/receivers/adaptive/residual_gains.h"
#include "kernel/receivers/adaptive/soft_bits.h"
#include "kernel/receivers/adaptive/symbol_receiver.h"
#include "kernel/receivers/cnc/gain_search.h"

#include <gnuradio/declip/kernel/frame_canceller.h>

namespace gr::declip::kernel {

/*!
 * What frame_canceller does with one symbol:
 *
 *     input -> residual_gains -> corrected -> symbol_receiver -> estimate -> lock_history -> output
 *                    ^                              ^               |
 *                    +--------- evidence ------ model_learner <-----+
 *
 * The "lock" of some values is how closely they lie on their constellation's points, from 0 to 1
 * (lock_meter.h). A row's "main" constellation is the one with the most data elements.
 *
 * The gains and the amplifier go on being learned while the input is passed on, since only the
 * learning can make cancellation worth while.
 *
 * Judging and learning cost as much as an iteration. So once all is steady, most symbols get only a
 * check that their lock and gain are the usual ones, and the whole loop runs if they are not.
 */
class adaptive_loop
{
public:
    explicit adaptive_loop(const frame_canceller_settings& settings);

    //! Prepares for the rows of a layout. frame_canceller::set_layout() says when it allocates.
    void select(const frame_layout& layout);

    //! A tag has marked a frame's start. `is_expected` is false if the rows were out of step.
    void start_frame(bool is_expected);

    //! frame_canceller::process() for a symbol of this row, which holds `bits` data bits.
    void process(const frame_row& row,
                 const gr_complex* in,
                 gr_complex* out,
                 const frame_canceller::extras& more,
                 size_t bits);

    //! `frame_power` is the mean power of the present layout.
    frame_canceller_report report(double frame_power) const;

private:
    //! The result of cancelling a symbol, whose values are in d_corrected and d_estimate.
    struct attempt {
        gr_complex gain; //!< The common gain that was removed.
        bool has_jumped; //!< Whether that is not the gain that was expected.
        symbol_lock lock;
        evidence weights;
    };

    void run_receiver(const frame_row& row, simd::buffer* first_step = nullptr);
    bool receive_steadily(const frame_row& row);
    bool receive(const frame_row& row);
    simd::lock_sums screen_other_elements(const frame_row& row);
    bool receive_known(const frame_row& row, const simd::lock_sums& known);
    attempt cancel(const frame_row& row, const simd::lock_sums& known, bool may_jump);
    void cancel_copies(const frame_row& row, const simd::lock_sums& known, attempt& result);
    void measure(const frame_row& row, const simd::lock_sums& known, attempt& result);
    bool has_other_constellation(const frame_row& row, const attempt& result);
    bool judge(const frame_row& row,
               const simd::lock_sums& known,
               const symbol_lock& before,
               const attempt& result);
    void learn(const frame_row& row, const attempt& result);
    void search_gain(const frame_row& row, float lock_to_beat);
    void tally(const symbol_lock& input, const symbol_lock& output);
    const judged_constellation& main_points(const frame_row& row) const;
    lock_history& main_history(const frame_row& row);

    const receiver_kind d_kind;
    const int d_iterations;
    const amplifier::sptr d_given;
    const std::optional<int> d_model_fft_len;
    const size_t d_carriers;

    constellation_pool d_pool;
    element_weights d_weights;
    lock_meter d_meter;
    evm_tally d_tally;
    residual_gains d_gains;
    copied_distortion d_copied;
    double d_frame_power = 0; //!< The mean power for which the learner was made.
    double d_loud_power = 0;  //!< And the frame_row::loud_power().
    std::unique_ptr<model_learner> d_learner;
    std::unique_ptr<symbol_receiver> d_receiver;
    std::unique_ptr<soft_bits> d_bits;
    // These two have an entry for each constellation of the pool.
    std::vector<lock_history> d_histories;
    std::vector<gain_search> d_searches;

    simd::buffer d_input, d_corrected, d_estimate;
    simd::buffer d_first_step;   //!< The estimate after one iteration, while the gains are doubted.
    float d_mismatches = 0;      //!< The share of recent symbols whose known elements were wrong.
    float d_odd_levels = 0;      //!< The share whose data was far too strong or too weak.
    size_t d_steady_symbols = 0; //!< Since the last one that went through the whole loop.
    bool d_ignores_elements = false; //!< Whether screen_other_elements() has lately found any.
    size_t d_calm_symbols = 0;       //!< Since the last one that was not as usual.
    uint64_t d_symbols = 0, d_changed_symbols = 0, d_iterations_run = 0;
};

} // namespace gr::declip::kernel
