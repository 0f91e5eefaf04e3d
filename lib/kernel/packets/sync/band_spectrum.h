// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/samples/occupied_band.h"
#include "simd/buffer.h"

namespace gr::declip::kernel {

/*!
 * The power spectrum of a block of samples, and its level in the band: the median over the
 * carriers' bins. That level is the frame's while one is on the air and the noise's otherwise, and
 * tones or a neighbour that cover less than half of the band hardly move it.
 */
class band_spectrum
{
public:
    //! \param least_bins A narrower band is widened to about this many bins for its level.
    band_spectrum(const occupied_band& band, int length, int least_bins);

    //! Sets the powers from a DFT, whose margins it fills. Each is the mean over a few bins.
    void set(simd::buffer& bins);
    //! Adds the powers of another DFT, such as another antenna's.
    void add(simd::buffer& bins);

    const float* powers() const { return d_powers.data(); }

    //! The level of a band that has moved up by `shift` bins, from 0 to the length.
    float level(int shift = 0) const;

private:
    //! The median of this many bins has a deviation of 0.6 dB, and more would only cost time.
    static constexpr size_t most_samples = 47;

    const int d_length;
    std::vector<int> d_sampled; //!< Bins that are spread evenly over the band.
    simd::reals d_powers;
    simd::reals d_more;
};

//! The shortest DFT of at least this length that is 4, 5 or 6 times a power of two, and so is fast.
int fast_length(int least);

} // namespace gr::declip::kernel
