// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/coded/llr_planes.h"
#include "kernel/receivers/coded/soft_canceller.h"
#include "kernel/receivers/grid_slicer.h"
#include "kernel/receivers/residual_distortion.h"

namespace gr::declip::kernel {

/*!
 * Cancellation with the decoder in the loop, a form of turbo equalisation. Hard decisions on single
 * elements fail at an SNR at which a code still works, so each round goes through the decoder:
 *
 *  1. LLRs from the estimates, with the variance of the noise plus the distortion that is left.
 *  2. A share of the decoder's iterations. The loop ends as soon as the code word checks.
 *  3. From the decoder's a-posteriori LLRs, the mean m[k] and variance v[k] of each point, and for
 *     each symbol the certainty c = sum |m|^2 / sum (|m|^2 + v).
 *  4. New estimates, from which soft_canceller has removed the distortion that m and c predict.
 *
 * It works for one amplifier and for a precoded array, and needs every channel's `noise`.
 */
class coded_canceller final : public canceller
{
public:
    /*!
     * \param tables Null, or those of array_path::tables_for() to share with other threads.
     * \param in_loop If not, hard decisions drive all cancellations, and decoding follows them.
     */
    coded_canceller(const canceller_settings& settings,
                    std::shared_ptr<array_tables> tables,
                    bool in_loop);

    //! For a grid without a code: CNC on hard decisions.
    size_t cancel(const resource_grid& grid, const soft_output& out) override;
    std::optional<decoded>
    cancel_and_decode(const resource_grid& grid, channel_code& code, uint8_t* info) override;
    void amplifier_changed(gr_complexd) override { d_canceller.path().amplifier_changed(); }
    void set_patient(bool is_patient) override { d_is_patient = is_patient; }

private:
    size_t run_in_loop(channel_code& code);
    size_t run_in_turn(channel_code& code);
    bool noise_dominates() const;
    bool decode_uncancelled(channel_code& code, uint8_t* info);
    void cancel_decisions(coded_symbol& symbol, float certainty);
    float cancel_expected(coded_symbol& symbol, const float* posteriors);
    void demap();

    const int d_iterations;
    const bool d_in_loop;
    bool d_is_patient = true;
    const size_t d_carriers;
    soft_canceller d_canceller;
    const carrier_layout& d_order;
    grid_slicer d_slicer;
    residual_distortion d_residual;
    llr_planes d_llrs;
    std::vector<coded_symbol> d_symbols;
    size_t d_count = 0; //!< How many of d_symbols the present code word has.
    simd::reals d_is_carrier;
    simd::buffer d_points, d_group_points;
    simd::reals d_point_variances, d_group_variances;
};

} // namespace gr::declip::kernel
