// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/transform.h"

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::declip::simd {

//! exp(2 pi j power / order)
inline gr_complex root_of_unity(size_t power, size_t order)
{
    return gr_complex(std::polar(1.0, 2 * M_PI * (power % order) / order));
}

//! A mixed-radix DFT of every lane of a batch (see lanes.h). The samples are left unsorted.
class lane_transform final : public transform
{
public:
    static constexpr size_t max_length = 512;

    //! Butterflies of `radix` rows that lie `stride` rows apart.
    struct pass {
        size_t radix;
        size_t stride;
        std::vector<gr_complex> twiddles; //!< `radix` for each of `stride` butterflies.
        std::vector<gr_complex> roots;    //!< Of unity, for a radix with no code of its own.
    };

    explicit lane_transform(size_t length);

    size_t length() const { return d_length; }
    const std::vector<pass>& passes() const { return d_passes; }

    //! Which sample a row holds.
    size_t sample_in(size_t row) const;

    void to_time(const_planar spectrum, planar samples) override;
    void to_frequency(planar values) override;

private:
    size_t d_length;
    std::vector<pass> d_passes;
};

} // namespace gr::declip::simd
