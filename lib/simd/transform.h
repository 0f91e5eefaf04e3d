// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>

#include <memory>

namespace gr::declip::simd {

//! An unnormalised DFT and its inverse on planar arrays. One thread at a time.
class transform
{
public:
    virtual ~transform() = default;

    //! `samples` may be `spectrum` itself.
    virtual void to_time(const_planar spectrum, planar samples) = 0;
    virtual void to_frequency(planar values) = 0;
};

enum class sample_order {
    natural,
    any //!< A fixed permutation, which is all that a sample-by-sample function needs.
};

//! The fastest transform that gives the order asked for. Spectra are always in order.
std::unique_ptr<transform> make_transform(size_t length, sample_order order);

//! The transform behind sample_order::any, or null for a length or target that it lacks.
std::unique_ptr<transform> make_scrambled_transform(size_t length);

} // namespace gr::declip::simd
