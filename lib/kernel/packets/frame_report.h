// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/frame_state.h"

#include <gnuradio/declip/kernel/burst.h>

namespace gr::declip::kernel {

/*!
 * Measures a frame's payload against its own decisions s. With Y the received carriers, h the
 * channel, g the Bussgang gain and X what the model makes of s, the error vectors are
 *
 *     before cancellation: (Y - h g s) / (h g)        after it: (Y - h X) / (h g)
 *
 * and the SNR is the received power over that of Y - h X, less 1.
 */
class frame_report
{
public:
    explicit frame_report(size_t carriers);

    //! \param cancels Whether the receiver cancels at all. If not, "after" is the same as "before".
    void begin(bool cancels);

    //! \param iterations The cancellations that the symbol went through.
    void add(const frame_symbol& symbol,
             const symbol_layout& layout,
             const simd::buffer& channel,
             const simd::buffer& gains,
             double iterations);

    /*!
     * Fills in the burst's SNR, EVM, iterations and points.
     * \param known_noise The noise on the preamble and the header. Wrong decisions hide noise, so a
     *        damaged frame's is taken to be at least this.
     */
    void write(received_burst& burst, float known_noise) const;

private:
    struct sums {
        double signal, noise, sent, before, after, iterations, symbols;
    };

    const size_t d_carriers;
    bool d_cancels = false;
    sums d_sums{};
    simd::buffer d_wanted; //!< h g.
    simd::reals d_inverse_powers;
    simd::buffer d_before;
    simd::buffer d_after;
    std::vector<gr_complex> d_points_before;
    std::vector<gr_complex> d_points_after;
};

} // namespace gr::declip::kernel
