// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>

#include <memory>

namespace gr::declip::simd {

//! A function of each sample alone, in place.
class sample_map
{
public:
    virtual void apply(planar samples, size_t n) const = 0;

protected:
    ~sample_map() = default;
};

struct bin_range {
    size_t first;
    size_t end;
};

//! An unnormalised DFT and its inverse on planar arrays. One thread at a time.
class transform
{
public:
    virtual ~transform() = default;

    //! `samples` may be `spectrum` itself.
    virtual void to_time(const_planar spectrum, planar samples) = 0;
    virtual void to_frequency(planar values) = 0;

    //! To time, through `map` and back. Unused bins must be zero, and come back undefined.
    virtual void round_trip(const_planar spectrum, planar values, const sample_map& map)
    {
        to_time(spectrum, values);
        map.apply(values, d_values);
        to_frequency(values);
    }

protected:
    explicit transform(size_t values) : d_values(values) {}

private:
    size_t d_values;
};

enum class sample_order {
    natural,
    any //!< A fixed permutation, which is all that a sample-by-sample function needs.
};

//! The fastest transform that gives the order asked for. Spectra are always in order.
std::unique_ptr<transform> make_transform(size_t length, sample_order order, bin_range unused = {});

//! The transform behind sample_order::any, or null for a length or target that it lacks.
std::unique_ptr<transform> make_scrambled_transform(size_t length, bin_range unused);

} // namespace gr::declip::simd
