// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/distortion_block.h>

namespace gr::declip {

//! Symbols to what is left of them in band behind an amplifier.
class DECLIP_API clip_filter_vcvc : public distortion_block
{
public:
    using sptr = std::shared_ptr<clip_filter_vcvc>;

    static sptr make(const carrier_grid& grid,
                     kernel::amplifier::sptr amplifier,
                     const kernel::distortion_options& options = {});
};

} // namespace gr::declip
