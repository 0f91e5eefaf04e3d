// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/preamble_shape.h"
#include "kernel/packets/sync/synchroniser.h"
#include "simd/front_end.h"

namespace gr::declip::kernel {

/*!
 * Finds OFDM symbols whose two halves are alike, after Schmidl and Cox. With a and b two adjacent
 * stretches of half a symbol each, the timing metric is
 *
 *     M = |cov(b, a)|^2 / max(var(a), var(b))^2
 *
 * which is (SNR / (SNR + 1))^2 on such a symbol, whatever the channel and the frequency offset, and
 * near 0 elsewhere. With several antennas, the covariances and the variances are each summed first.
 *
 * It differs from the original in two ways. Covariances leave out the mean, so that a DC offset
 * does not look like a preamble. And a find needs a rise in M since the last find, which a steady
 * carrier does not give. M is computed in steps of a sixteenth of a symbol, or of 8 samples if that
 * is more, since frame_acquisition finds the exact timing afterwards.
 */
class frame_detector
{
public:
    frame_detector(const preamble_shape& shape, size_t antennas);

    //! As synchroniser::search(). A peak of M is reported once a quarter symbol has not topped it.
    std::optional<int64_t> scan(span<sample_window> antennas, int64_t until);

    //! Nothing is read or found further than this before the sample that scan() has reached.
    int memory() const { return 3 * d_half + d_step; }
    int64_t pending_from() const { return d_position - memory(); }

private:
    float timing_metric() const;

    int d_half; //!< Half a symbol, in samples.
    int d_step;
    float d_threshold;
    //! For each antenna, a ring with the sums of each of the steps that make up a half.
    std::vector<std::vector<simd::lag_sums>> d_sums;
    size_t d_oldest = 0;    //!< The index in the rings that the next step takes.
    int64_t d_position = 0; //!< The first sample that has not been seen.
    float d_lowest = 0;     //!< The least metric since the last find.
    float d_peak = 0;       //!< The metric of the find that is forming, or 0.
    int64_t d_peak_position = 0;
};

/*!
 * The threshold on a normalised squared correlation of this many independent values. For noise that
 * correlation is exponential with the mean 1 / values, so it exceeds 10 / values once in e^10, or
 * 22,000 tries. The limits were set by judgement. The upper one, an SNR of 0.8 dB, keeps narrow
 * signals detectable, and the lower one, -6 dB, is below any SNR at which a frame is of use.
 */
inline float correlation_threshold(size_t values)
{
    return std::clamp(10.0f / values, 0.04f, 0.3f);
}

} // namespace gr::declip::kernel
