// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <string>

namespace gr::declip::kernel {

//! A way in which a receiver's input contradicts its model, with what was measured.
struct misfit {
    enum cause_type {
        gain,               //!< The input is the model's output times `input_gain`.
        absorbed_gain,      //!< The same, where that factor undoes the model's Bussgang gain.
        level,              //!< The input's power is `figure` dB above the model's.
        drive,              //!< The amplifier is driven `figure` dB harder, with `input_gain`.
        no_distortion,      //!< Not cancelling lowers the error by `figure` dB.
        constellation,      //!< The data is QAM of the order `figure`.
        carrier_order,      //!< Swapping the vector's halves lowers the error by `figure` dB.
        uneven_level,       //!< The share `figure` of the signal is far from the model's level.
        uneven_phase,       //!< Neighbours' phase errors have the correlation `figure`.
        pilots_out_of_step, //!< Each symbol has the pilots of the row `figure` further on.
        other_pilots,       //!< The pilots' correlation with the grid's is only `figure`.
        added_error,        //!< Cancelling raises a packet's error by `figure` dB.
        error_left,         //!< Packets are lost, with an error `figure` dB above the noise.
    };

    cause_type cause;
    double figure = 0;
    gr_complexd input_gain = 1;

    //! The warning for the user: the likely cause, the measurement, and what to do.
    std::string text() const;
};

/*!
 * The cause `gain` or `absorbed_gain` for an input that is `input_gain` times the model's output.
 * An equaliser that brings the pilots to unit gain divides by the Bussgang gain g, so that is the
 * likely cause if input_gain g is at most half as far from 1 as g itself is.
 */
misfit gain_misfit(gr_complexd input_gain, gr_complexd bussgang_gain);

} // namespace gr::declip::kernel
