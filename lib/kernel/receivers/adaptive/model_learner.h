// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/evidence.h"
#include "kernel/receivers/adaptive/model_fit.h"

#include <deque>

namespace gr::declip::kernel {

/*!
 * Learns the transmitter from cancelled symbols: its amplifier, and the number of samples a symbol
 * at which that runs. A digital clipper at the DFT's own rate folds distortion back into the band,
 * and an analogue amplifier does not, so one model length cannot serve both.
 *
 * Learning from a symbol costs several times what cancelling it does. So symbols are taken in
 * batches of some hundred elements, with a rest between batches that doubles while nothing changes.
 */
class model_learner
{
public:
    /*!
     * \param given The amplifier whose drive is to be found, or null to learn a whole curve.
     * \param fft_len The model's length, or none to choose it.
     * \param frame_power The mean power of the frame's elements.
     * \param loud_power Its frame_row::loud_power().
     */
    model_learner(const carrier_grid& grid,
                  const amplifier::sptr& given,
                  std::optional<int> fft_len,
                  double frame_power,
                  double loud_power);

    //! The transmitter at each length that may be chosen. They share the changing amplifier.
    const std::vector<distortion_settings>& candidates() const { return d_candidates; }
    size_t chosen() const { return d_chosen; }
    const model_fit& fit() const { return *d_fit; }

    //! The Bussgang gain of each carrier, which the equaliser has taken out. Null without memory.
    const simd::buffer* carrier_gains() const { return d_gains ? &*d_gains : nullptr; }

    //! Counts the batches. Whatever is derived from the amplifier is stale once this has changed.
    uint64_t revision() const { return d_revision; }

    //! While this holds, a symbol is to be counted by rest(), and not given to learn().
    bool is_resting() const { return d_rest > 0; }
    void rest() { --d_rest; }

    //! Ends the rest, because something seems to have changed.
    void wake() { d_rest = 0; }

    //! The model has just cancelled a symbol well. It is the first to be tried after a silence.
    void confirm();

    /*!
     * Learns from a symbol that `meter` has just decided, and leaves other decisions in the meter.
     * \param corrected The symbol as the equaliser would have left it, were it exact.
     */
    void learn(const frame_row& row,
               const simd::buffer& corrected,
               const evidence& weights,
               const simd::reals& element_weights,
               lock_meter& meter);

private:
    struct length {
        length(const distortion_settings& settings, size_t buffer_len);

        distortion_model model;
        simd::buffer decided; //!< In the model's order, as is the next.
        simd::buffer output;
        improvement advantage; //!< Over the chosen length.
    };

    void cancel_once(length& with, const simd::buffer& corrected);
    void observe(const frame_row& row,
                 const evidence& weights,
                 const simd::reals& element_weights,
                 const lock_meter& meter);
    void end_batch();
    void follow_carrier_gains();

    std::unique_ptr<model_fit> d_fit;
    std::vector<distortion_settings> d_candidates;
    std::deque<length> d_lengths;
    size_t d_chosen;
    std::optional<simd::buffer> d_gains, d_inverse_gains;

    std::vector<gr_complex> d_row;
    simd::buffer d_decided, d_estimate; //!< In the grid's order.
    simd::buffer d_residual;            //!< In the chosen model's order, as is the next.
    simd::reals d_root_precisions;

    struct batch {
        size_t symbols = 0;
        float elements = 0, guided_elements = 0;
    } d_batch;
    size_t d_pause = 0; //!< The length of the last rest, in batches.
    size_t d_rest = 0;  //!< The symbols that are left of it.
    size_t d_blind_batches = 0;
    bool d_has_worked = false;
    size_t d_guess = 0; //!< The number of times that the fit has been restarted.
    uint64_t d_revision = 0;
};

} // namespace gr::declip::kernel
