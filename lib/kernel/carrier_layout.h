// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/arithmetic.h"

#include <gnuradio/declip/carrier_grid.h>

namespace gr::declip::kernel {

/*!
 * The arrangement of a symbol inside the kernels: the DFT bins in order, less every whole
 * vector of them that is empty. A place in it is a "slot". Loops over slots need neither
 * gathers nor tails; the few slots that hold no carrier are given a weight of zero.
 */
class carrier_layout
{
public:
    //! Consecutive slots that are consecutive bins. All three are whole vectors.
    struct span {
        size_t slot;
        size_t bin;
        size_t length;
    };

    carrier_layout(const carrier_grid& grid, int fft_len);

    size_t slots() const { return d_spans.back().slot + d_spans.back().length; }
    size_t slot(size_t position) const { return d_slots[position]; }
    const std::vector<span>& spans() const { return d_spans; }

    //! From and to a vector item. Slots without a carrier are left alone.
    void load(const gr_complex* item, planar values) const
    {
        simd::deinterleave(item, values, d_runs.data(), d_runs.size());
    }
    void store(const_planar values, gr_complex* item) const
    {
        simd::interleave(values, item, d_runs.data(), d_runs.size());
    }

private:
    std::vector<size_t> d_slots;
    std::vector<span> d_spans;
    std::vector<simd::run> d_runs;
};

} // namespace gr::declip::kernel
