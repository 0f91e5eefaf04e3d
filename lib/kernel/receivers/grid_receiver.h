// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/amplifiers/transmitter_model.h"
#include "kernel/core/grid_mapper.h"
#include "kernel/receivers/residual_demapper.h"
#include "kernel/receivers/table.h"

namespace gr::declip::kernel {

//! How far decisions can be relied on by the estimators that feed on them.
enum class trust {
    none,   //!< A code word has failed its check.
    likely, //!< Hard decisions that nothing has checked.
    certain //!< A code word has passed its check.
};

/*!
 * Takes a resource grid to its bits, with any receiver of the table:
 *
 *     grid -> canceller -> soft symbols -> LLRs -> decoder -> bits -> elements -> amplifier's
 * output
 *
 * Without a code the bits are hard decisions. With one they come from the decoder, and are encoded
 * again to give the elements. Unless the canceller makes its own LLRs, they allow for each
 * element's noise and for the distortion that is left (residual_demapper). It knows nothing of
 * samples or frames, and allocates nothing once it has been made.
 */
class DECLIP_API grid_receiver
{
public:
    /*!
     * \param settings Its `model` must be `transmitter.settings()`, and its `max_symbols` the most
     *        that a grid will have.
     */
    grid_receiver(const receiver_kind& kind,
                  const canceller_settings& settings,
                  transmitter_model& transmitter);

    struct output {
        uint8_t* bits;    //!< The code's information bits, or without a code all of the grid's.
        float* llrs;      //!< Null, or room for the LLRs of those bits if there is no code.
        gr_complex* sent; //!< A row for each symbol: every element, as it was decided or known.
        gr_complex* amplified; //!< A row for each symbol: what the amplifier made of `sent`.
    };

    struct result {
        trust verdict;
        size_t bits;       //!< How many were written.
        double iterations; //!< The mean number of cancellations for each symbol.
    };

    //! Every channel must have its `taps` and its `noise`. `code` is null for uncoded data.
    result receive(const resource_grid& grid, channel_code* code, const output& out);

    void amplifier_changed(gr_complexd gain) { d_canceller->amplifier_changed(gain); }
    void set_patient(bool is_patient) { d_canceller->set_patient(is_patient); }

private:
    result decide(const resource_grid& grid, const output& out);
    result decode(const resource_grid& grid, channel_code& code, const output& out);
    double cancel(const resource_grid& grid, float* llrs);
    float* write_llrs(const resource_grid& grid, size_t symbol, float* llrs);

    transmitter_model& d_transmitter;
    const size_t d_carriers;
    const bool d_canceller_gives_llrs;
    const std::unique_ptr<canceller> d_canceller;
    grid_mapper d_mapper;
    residual_demapper d_demapper;
    std::vector<gr_complex> d_soft;
    std::vector<float> d_llrs;
    std::vector<uint8_t> d_channel_bits;
    std::vector<float> d_noise;
};

} // namespace gr::declip::kernel
