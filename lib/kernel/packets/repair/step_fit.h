// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/ofdm/carrier_dft.h"
#include "simd/buffer.h"

namespace gr::declip::kernel {

//! A sudden change of gain and phase, such as automatic gain control makes.
struct gain_step {
    size_t sample;     //!< The first that has the new gain, counted in the symbol's DFT window.
    gr_complex factor; //!< The new gain over the old one.

    //! No radio steps by more than 30 dB either way. NaN is not plausible either.
    bool is_plausible() const { return std::norm(factor) < 1e3f && std::norm(factor) > 1e-3f; }
};

/*!
 * Finds and undoes a gain_step within one symbol. A step in the window spreads each carrier over
 * its neighbours: 1 dB in the middle leaves an error of -25 dB, which no factor on the carriers
 * removes. So this class works on the band's samples y[n], the inverse DFT of the carriers.
 *
 * Given the samples e[n] that are expected, the least-squares step from the sample m on has the
 * factor 1 + C / P and explains the energy |C|^2 / P, where
 *
 *     C = sum over n >= m of (y[n] - e[n]) conj(e[n]),    P = sum over n >= m of |e[n]|^2
 */
class step_fit
{
public:
    explicit step_fit(const carrier_grid& grid);

    size_t length() const { return d_samples.size(); }

    //! The step that best turns the expected carriers into the received ones.
    gain_step fit(const simd::buffer& received, const simd::buffer& expected);

    /*!
     * The step inside the window that best explains a residual, if the symbol's gain and delay are
     * unknown too. They must have been fitted, so that the residual is orthogonal to both of the
     * other arguments, and those to each other.
     * \param tilted What a delay adds to the expected carriers.
     * \return The step, and the energy of the carriers that it explains.
     */
    std::pair<gain_step, float> fit_inside(const simd::buffer& residual,
                                           const simd::buffer& expected,
                                           const simd::buffer& tilted);

    //! Takes a step out of a symbol's carriers.
    void undo(gain_step step, simd::buffer& carriers);

private:
    const gr_complex* to_time(const simd::buffer& carriers);

    carrier_idft d_to_time;
    carrier_dft d_to_carriers;
    std::vector<gr_complex> d_row;
    std::vector<gr_complex> d_samples;
    std::vector<gr_complex> d_tilted;
};

} // namespace gr::declip::kernel
