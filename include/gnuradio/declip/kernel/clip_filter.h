// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/distortion_settings.h>

namespace gr::declip::kernel {

//! Clipping and filtering (Sun and Ochiai, eqs. 1 to 6), with any amplifier as the clipper.
class DECLIP_API clip_filter
{
public:
    explicit clip_filter(distortion_settings settings);
    ~clip_filter();

    const distortion_settings& settings() const { return d_settings; }

    //! Both arrays hold `symbols` rows of the grid's carriers.
    void process(const gr_complex* in, gr_complex* out, size_t symbols);

private:
    struct state;
    distortion_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
