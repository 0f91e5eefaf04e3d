// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/arithmetic.h"
#include "simd/fftw_plan.h"

#include <gnuradio/declip/carrier_grid.h>

namespace gr::declip::kernel {

//! What both directions share: a transform of N = `length` points, and the carriers' bins in it.
class carrier_transform
{
protected:
    carrier_transform(const carrier_grid& grid,
                      const std::vector<size_t>& positions,
                      size_t length,
                      simd::direction direction);

    size_t d_length;
    simd::fftw_plan d_plan;
    std::vector<simd::run> d_runs;
};

/*!
 * The DFT of an OFDM demodulator, and the choice of its bins: for each carrier k of a grid,
 *
 *     Y[k] = sum over n of x[n] exp(-j 2 pi k n / N)
 *
 * where x is the N samples of one window. The public ofdm_demodulator, the synchroniser and the
 * packet engine all demodulate through this class. Placing the window is the caller's business.
 */
class carrier_dft : private carrier_transform
{
public:
    //! \param positions Those of the grid's carriers that are wanted, in the order wanted.
    carrier_dft(const carrier_grid& grid, const std::vector<size_t>& positions, size_t length);

    //! For all of the grid's carriers, at its own fft_len.
    explicit carrier_dft(const carrier_grid& grid);

    //! Writes the carriers, times `factor`.
    void demodulate(const gr_complex* samples, float factor, gr_complex* carriers);
    void demodulate(const_planar samples, planar carriers);

    //! Writes all N bins in the DFT's order, for a signal that is not yet known to be on the grid.
    void spectrum(const_planar samples, planar bins);
};

//! The inverse of carrier_dft, without the factor 1 / N: x[n] = sum over k of X[k] exp(j 2 pi k n /
//! N).
class carrier_idft : private carrier_transform
{
public:
    carrier_idft(const carrier_grid& grid, const std::vector<size_t>& positions, size_t length);
    explicit carrier_idft(const carrier_grid& grid);

    //! Sets a carrier that is not among the `positions`, such as a pilot, until it is set again.
    void set_other(int frequency, gr_complex value);

    //! Returns the N samples for these carriers times `factor`. They are valid until the next call.
    const gr_complex* modulate(const gr_complex* carriers, float factor);
};

//! The positions from 0 to grid.size() - 1.
std::vector<size_t> all_positions(const carrier_grid& grid);

} // namespace gr::declip::kernel
