// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"
#include "simd/subspace.h"

#include <gnuradio/declip/carrier_grid.h>

namespace gr::declip::kernel {

/*!
 * An orthonormal basis for frequency responses. A channel whose paths all lie within the cyclic
 * prefix is a sum of the responses exp(-j 2 pi k t / N) for delays t from 0 to `longest`. Those
 * span only about longest x bandwidth dimensions, far fewer than there are carriers, so an estimate
 * that is held to them is free of the noise in all the other dimensions.
 *
 * Cutting the response's inverse DFT short would do the same only for a grid with no empty
 * carriers. An explicit basis does it for any grid, and for delays between samples. With the middle
 * delay taken out, the delays come in pairs +t and -t, which span a cosine and a sine. So the basis
 * is real, and that halves the work.
 */
class DECLIP_API channel_basis
{
public:
    //! \param longest The greatest delay, in samples.
    channel_basis(const carrier_grid& grid, int longest);

    size_t carriers() const { return d_middle.size(); }
    size_t dimensions() const { return d_dimensions; }
    //! The length of a buffer of coefficients. Those beyond the dimensions stay zero.
    size_t size() const { return d_size; }

    //! Writes the coefficients of the part of `response` that lies in the basis.
    void analyse(const simd::buffer& response, simd::buffer& coefficients);
    void synthesise(const simd::buffer& coefficients, simd::buffer& response) const;

private:
    //! A wide grid is taken in parts, so that the work grows only in step with the carriers.
    struct part {
        size_t first_carrier;
        size_t first_coefficient;
        size_t length; //!< Of each vector, with its padding.
        simd::reals vectors;

        simd::real_basis view() const
        {
            return { vectors.data(), vectors.size() / length, length };
        }
    };

    std::vector<part> d_parts;
    size_t d_dimensions = 0;
    size_t d_size = 0;
    simd::buffer d_middle; //!< The response of a path at the middle delay.
    simd::buffer d_centred;
};

} // namespace gr::declip::kernel
