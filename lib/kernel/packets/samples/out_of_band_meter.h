// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/preamble_shape.h"
#include "simd/buffer.h"
#include "simd/transform.h"

namespace gr::declip::kernel {

/*!
 * Measures the power beyond the band's guard, from the DFT of a short stretch of samples. Inside
 * one DFT window the frame's own carriers add nothing to it: a taper keeps them in the band, or the
 * stretch is the whole window, in which they are orthogonal to the other bins.
 */
class out_of_band_meter
{
public:
    //! The shortest stretch whose taper's main lobe is narrower than the guard, as a power of two.
    static constexpr int longest = 64;

    explicit out_of_band_meter(const preamble_shape& shape);

    //! The samples in a stretch.
    int length() const { return d_length; }

    /*!
     * The power a sample.
     * \param oscillator It takes the frequency offset out of the samples, once `dc` is off them.
     */
    float measure(const_planar samples, gr_complex dc, const_planar oscillator);

private:
    const int d_length;
    const std::unique_ptr<simd::transform> d_transform;
    simd::reals d_taper;
    simd::reals d_weights; //!< 0 for a bin within the guard, and otherwise the scale to power.
    simd::buffer d_values;
};

} // namespace gr::declip::kernel
