// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/misfit/assumed_model.h"
#include "kernel/receivers/misfit/symbol_batch.h"

namespace gr::declip::kernel {

/*!
 * The way from the transmitter's symbols to the values of a symbol_batch, as an assumed_model has
 * it. This is all that differs between one amplifier and a precoded array when a model is tested.
 * Nothing is allocated after construction.
 */
class link_replica
{
public:
    static std::unique_ptr<link_replica> make(const assumed_model& model, size_t rows);
    virtual ~link_replica() = default;

    /*!
     * Makes a received symbol the row `row` of `batch`, and keeps its channel for predict().
     * Returns false for a symbol that tells nothing: one that is silent, is not finite or lacks its
     * channel.
     */
    bool load(const gr_complex* received,
              const symbol_channel& channel,
              size_t row,
              symbol_batch& batch);

    /*!
     * Writes F(a s) / (a G) for all rows of `symbols` s, where F is the model with its channel and
     * G the gain of symbol_batch. The `amplitude` a raises the amplifiers' drive.
     */
    void predict(const_planar symbols, float amplitude, planar out);

    //! The model's Bussgang gain, averaged over the carriers.
    gr_complexd bussgang_gain() const { return d_bussgang_gain; }

protected:
    link_replica(size_t carriers, size_t rows);

    /*!
     * Takes up the channel of a row. Writes each carrier's G to d_gains, the other users' received
     * signal to d_others, and the gain of distort() to d_model_gains. Returns false if it cannot.
     */
    virtual bool follow(const symbol_channel& channel, size_t row) = 0;
    //! Replaces the symbols in d_symbols, which have been multiplied by `amplitude`, with F of
    //! them.
    virtual void distort(float amplitude) = 0;

    const size_t d_carriers;
    const size_t d_rows;
    std::vector<gr_complex> d_gains, d_others, d_model_gains;
    std::vector<gr_complex> d_symbols;
    gr_complexd d_bussgang_gain = 1;

private:
    simd::buffer d_inverse_model_gains; //!< 1 / d_model_gains for all rows, or 0 where erased.
};

} // namespace gr::declip::kernel
