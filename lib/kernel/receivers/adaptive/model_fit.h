// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/distortion_model.h"

namespace gr::declip::kernel {

//! One symbol to learn from. The arrays are in the order of the model's carrier_layout.
struct fit_data {
    distortion_model& model;     //!< It runs the amplifier that is being fitted.
    const simd::buffer& decided; //!< What was sent, as far as the receiver can tell.
    //! The root of each element's precision, and zero for one that is not to count.
    const simd::reals& root_precisions;
    //! The received symbol less the model's output, times that root.
    const simd::buffer& residual;
};

/*!
 * An amplifier that is fitted to a stream of symbols, and changes in place. It is driven at the
 * frame's mean power, and its Bussgang gain there is held at 1, as an equaliser leaves it.
 */
class model_fit
{
public:
    virtual ~model_fit() = default;

    //! The changing amplifier, for this thread's cancellers alone.
    virtual amplifier::sptr model() const = 0;

    //! Takes in a symbol and moves the amplifier. It allocates nothing.
    virtual void observe(const fit_data& symbol) = 0;

    //! Closes a batch of symbols, and returns whether they showed the amplifier to have changed.
    virtual bool end_batch() = 0;

    //! Forgets all symbols, and starts from another guess. The guesses repeat, and 0 is the first.
    virtual void restart(size_t guess) = 0;

    //! Notes the present amplifier as one that has worked.
    virtual void remember() = 0;

    //! Forgets all symbols, and starts from the amplifier that was last remembered.
    virtual void recall() = 0;

    //! For a model with memory: writes each carrier's Bussgang gain, in the grid's order.
    virtual void write_gains(simd::buffer&) const {}

    //! What has been found, for a frame whose elements have this mean power.
    struct finding {
        amplifier::sptr model; //!< It never changes, and may be kept.
        double ibo_db;
        double drive_db; //!< The input power over the given model's, or NaN if none was given.
    };
    virtual finding found(double frame_power) const = 0;
};

//! The sizes that a fit needs, over all the models that will be passed to it.
struct fit_sizes {
    size_t buffer_len;
    size_t samples;
};

//! Fits a whole memoryless curve, with its AM/PM. Its pieces suit symbols of `loud_power`.
std::unique_ptr<model_fit> make_curve_fit(double frame_power, double loud_power, fit_sizes sizes);

//! Fits only the drive of the amplifier in `given`.
std::unique_ptr<model_fit>
make_drive_fit(const distortion_settings& given, double frame_power, fit_sizes sizes);

/*!
 * The input back-off of a curve without a saturation level of its own: that of the soft limiter
 * with the same small-signal gain and the same highest output. `rms` is the input's RMS amplitude.
 * A signal says little of the curve beyond 2.5 times that, so the result is at most about 8 dB.
 */
double measure_back_off_db(const amplifier& model, double rms);

} // namespace gr::declip::kernel
