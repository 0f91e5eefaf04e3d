// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/sync/band_spectrum.h"
#include "simd/transform.h"

namespace gr::declip::kernel {

//! Where a frame's band is taken to lie.
struct band_place {
    bool is_mirrored = false;
    double frequency = 0; //!< The band's offset once it is mirrored back, in cycles a sample.
};

/*!
 * Takes interference out of a block of samples, for the synchroniser alone. It is the excision in
 * frequency that spread-spectrum receivers use. The block is tapered, and each bin of its DFT is
 * multiplied by
 *
 *     W[k] = pass[k] min(1, ceiling[k] L / P[k])
 *
 * where P and L are band_spectrum's powers and level. `pass` removes all that is far from the band.
 * The second factor leaves a frame alone, and pushes a tone or a neighbour the further below the
 * level the further it was above. W is real and positive, so it moves neither a phase nor a delay.
 * It needs no training, and so follows an interferer that comes and goes. Clicks are limited first.
 */
class exciser
{
public:
    /*!
     * \param length Of the block.
     * \param rise_len The samples over which the taper rises.
     * \param fall_len Those over which it falls. If both are half of `length` the taper is Hann's,
     *        and blocks that overlap by half add up to the stream.
     * \param slack How far the band may lie from where it is said to be, in cycles a sample.
     */
    exciser(const occupied_band& band, int length, int rise_len, int fall_len, double slack);

    int length() const { return d_length; }

    //! Returns the tapered block without its interference and `dc`, valid until the next call. It
    //! keeps the samples' own scale, frequency offset and orientation.
    const_planar excise(const_planar samples, gr_complex dc, const band_place& place);

private:
    void limit_clicks();

    const int d_length;
    const int d_bins; //!< The DFT's length. The block is padded with zeros to it.
    const std::unique_ptr<simd::transform> d_transform;
    band_spectrum d_spectrum;
    simd::reals d_taper;
    //! Both hold two periods, so that a shift needs no modulo. `pass` includes the DFTs' scale.
    simd::reals d_pass, d_ceilings;
    simd::buffer d_values;
};

} // namespace gr::declip::kernel
