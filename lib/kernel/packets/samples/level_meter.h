// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/span.h"
#include "kernel/packets/samples/sample_window.h"

#include <array>
#include <limits>

namespace gr::declip::kernel {

//! The level of a whole stream, over all antennas. Powers are |x|^2 on the samples' own scale.
struct stream_levels {
    double mean_power = 0;
    double peak_power = 0;
    /*!
     * The share of the samples whose I or Q equals the highest or the lowest value that it has ever
     * had. It is near 0 unless a converter clips.
     */
    double rail_share = 0;
    //! Whether the power has at some time been 3 dB above its floor, over about 1,000 samples.
    bool has_burst = false;
};

//! Measures stream_levels. It sums in blocks at fixed places, so that rounding does not depend on
//! how the stream is split.
class level_meter
{
public:
    //! Takes in the whole blocks that have arrived.
    void update(span<sample_window> antennas);

    //! The first sample that has not been taken in, and must be kept.
    int64_t position() const { return d_position; }

    //! The levels up to the last sample that has arrived.
    stream_levels levels(span<sample_window> antennas) const;

private:
    //! The highest value so far of one of I, -I, Q and -Q, and how many samples have had it.
    struct rail {
        float value = 0;
        int64_t count = 0;
    };

    float add(span<sample_window> antennas, size_t count);

    int64_t d_position = 0;
    double d_energy = 0;
    float d_peak_power = 0;
    std::array<rail, 4> d_rails;
    float d_least_block_energy = std::numeric_limits<float>::infinity();
    float d_most_block_energy = 0;
};

} // namespace gr::declip::kernel
