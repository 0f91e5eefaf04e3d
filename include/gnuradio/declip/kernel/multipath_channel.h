// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>

#include <memory>
#include <optional>

namespace gr::declip::kernel {

struct multipath_settings {
    carrier_grid grid;
    int paths = 4;
    //! Relative mean powers, which are scaled to a sum of 1. Empty means equal.
    std::vector<double> powers_db;
    //! In samples at the grid's fft_len. Empty means steps of one over the occupied bandwidth.
    std::vector<double> delays;
    int symbols_per_fade = 1;
    double noise_power = 0; //!< On each carrier.
    uint64_t seed = 0;
};

/*!
 * Block Rayleigh fading and noise on vectors of carriers, as they are behind a long enough
 * cyclic prefix. What happens to a symbol depends only on the seed and the symbol's number.
 */
class DECLIP_API multipath_channel
{
public:
    explicit multipath_channel(multipath_settings settings);
    ~multipath_channel();

    const multipath_settings& settings() const { return d_settings; }

    //! `response`, unless null, receives each symbol's complex gains.
    void process(const gr_complex* in,
                 gr_complex* out,
                 gr_complex* response,
                 size_t symbols,
                 uint64_t first_symbol = 0);

private:
    struct state;
    multipath_settings d_settings;
    std::unique_ptr<state> d_state;
};

//! out = in + circular Gaussian noise of the given power. `out` may be `in`.
DECLIP_API void
add_noise(const gr_complex* in, gr_complex* out, size_t n, double power, uint64_t seed);

/*!
 * The matrix product of gains (antennas x paths) and responses (paths x carriers). Unlike a
 * BLAS, it starts no threads and always adds in the same order.
 */
DECLIP_API void sum_paths(const gr_complex* gains,
                          const gr_complex* responses,
                          size_t antennas,
                          size_t paths,
                          size_t carriers,
                          gr_complex* out);

} // namespace gr::declip::kernel
