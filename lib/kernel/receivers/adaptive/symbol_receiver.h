// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/element_weights.h"
#include "kernel/receivers/adaptive/model_learner.h"
#include "kernel/receivers/table.h"

namespace gr::declip::kernel {

/*!
 * Runs a receiver of the table on one equalised symbol, with the model that is being learned. It
 * keeps a canceller for each length that the learner may choose, so a choice allocates nothing.
 */
class symbol_receiver
{
public:
    //! The learner must outlive this. `frame_power` is the one that it was made with.
    symbol_receiver(const receiver_kind& kind,
                    int iterations,
                    const constellation_set& constellations,
                    const model_learner& learner,
                    bool learns_curve,
                    double frame_power);

    /*!
     * Writes the estimate of what was sent, and returns the iterations that it took. If
     * `first_step` is not null, it receives the estimate after one. Buffers are in the grid's
     * order.
     */
    size_t cancel(const symbol_layout& layout,
                  double row_power,
                  const simd::buffer& corrected,
                  const element_weights& weights,
                  simd::buffer& estimate,
                  simd::buffer* first_step = nullptr);

    //! The Bussgang gain that the last symbol was divided by. It is 1 at the frame's mean power.
    gr_complex row_gain() const { return d_row_gain; }

private:
    struct length {
        std::unique_ptr<canceller> receiver;
        gr_complex gain;   //!< The Bussgang gain that it was last told.
        uint64_t revision; //!< The learner's, when the receiver last heard of the amplifier.
    };

    const model_learner& d_learner;
    //! Whether the receiver weighs each carrier by its channel. Others only decide.
    const bool d_is_soft;
    const int d_iterations;
    const double d_frame_power;
    gr_complex d_row_gain = 1;
    std::vector<length> d_lengths;
    simd::buffer d_input, d_scaled;
    std::vector<gr_complex> d_received, d_taps, d_output;
    uint64_t d_symbols = 0;
};

} // namespace gr::declip::kernel
