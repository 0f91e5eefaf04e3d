// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/carrier_layout.h"
#include "simd/buffer.h"

namespace gr::declip::kernel {

//! Zero-forcing equalisation that erases the carriers which the channel has removed.
class equalizer
{
public:
    equalizer(const carrier_layout& layout, size_t carriers);

    //! One tap a carrier, or null for no channel.
    void set_channel(const gr_complex* taps) { set_channels(&taps, 1); }
    //! The same for each of the symbols that lie side by side.
    void set_channels(const gr_complex* const* taps, size_t count);

    void apply(planar received) const;

    //! Zero in slots that hold no carrier, and stale in those that are erased.
    const simd::buffer& inverse() const { return d_inverse; }

    //! The slots whose tap is not finite, or 120 dB or more below the mean.
    const std::vector<size_t>& erased() const { return d_erased; }

private:
    void invert(const gr_complex* taps, size_t lane);

    const carrier_layout& d_layout;
    size_t d_carriers;
    bool d_has_channel = false;
    simd::buffer d_inverse;
    std::vector<size_t> d_erased;
};

} // namespace gr::declip::kernel
