// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/span.h"
#include "kernel/packets/tracking/symbol_demodulator.h"
#include "simd/transform.h"

namespace gr::declip::kernel {

/*!
 * Estimates the clicks in one symbol, so that they can be subtracted. A click is a few samples with
 * an error c[n] of any size. The DFT spreads it over all bins,
 *
 *     S[k] = sum over the click's samples n of c[n] exp(-j 2 pi k n / N) + noise[k]
 *
 * where S is the residual on the carriers, and what was received on the empty bins. Those show a
 * click far above the noise, and need no decisions. Before there are any, the whole signal counts
 * as the carriers' noise. With no empty bins, the result is then that of blanking the samples.
 *
 * The samples are chosen one at a time by orthogonal least squares (Chen, Billings and Luo, 1989),
 * with the weights 1 / noise[k], for as long as the next one explains more than chance would.
 */
class impulse_fit
{
public:
    explicit impulse_fit(const carrier_grid& grid);

    /*!
     * Starts on a symbol, and measures the noise on the empty bins.
     * \param quiet_window The window of a neighbouring symbol, which is unlikely to have a click.
     */
    void begin(symbol_demodulator& demodulator, const symbol_timing& timing, int64_t quiet_window);

    /*!
     * Writes what the clicks have added to the carriers, and returns whether there are any.
     * \param residual The carriers, less whatever is known of the signal.
     * \param variance That of all else in the residual.
     */
    bool fit(const simd::buffer& residual, float variance, simd::buffer& clicks);

    //! The samples that the last fit chose, counted in the window, with the strongest first.
    span<size_t> samples() const { return { d_chosen.data(), d_chosen.size() }; }

private:
    void weigh_empty_bins();
    void choose_samples();
    void take(size_t sample, float prior_precision);

    const size_t d_length;
    const size_t d_carriers;
    const std::unique_ptr<simd::transform> d_transform;
    symbol_demodulator* d_demodulator = nullptr;
    symbol_timing d_timing{};
    std::vector<bool> d_is_empty;
    simd::buffer d_spectrum;
    simd::buffer d_quiet;
    simd::reals d_weights;
    //! The inverse DFT of the weights, twice over: the correlation of impulses that far apart.
    simd::buffer d_kernel;
    simd::buffer d_correlations; //!< Of what is left of S with an impulse at each sample.
    simd::reals d_energies;      //!< What is left of each such impulse, beside the chosen ones.
    simd::reals d_thresholds;
    simd::buffer d_explained;
    std::vector<size_t> d_chosen;
    std::vector<simd::buffer> d_columns; //!< Of the Cholesky factor, one for each chosen sample.
};

} // namespace gr::declip::kernel
