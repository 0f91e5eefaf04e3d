// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/unfolded.h"

namespace gr::declip::kernel {

/*!
 * Looks for decisions with a lower metric (Kamiya, eq. 15) than the network's.
 *
 * Clipping hides how high a peak was, so the metric has long valleys, and the layers can end at
 * the wrong place in one. Each round starts a candidate in every lane, at another height of the
 * peaks, and lets it descend.
 */
class metric_search
{
public:
    explicit metric_search(simd::unfolded_network& net);

    /*!
     * Changes the soft symbols of those lanes for which it finds better decisions.
     * \param noise The variance of a mode with a weight of 1.
     * \return How many lanes it searched.
     */
    size_t improve(const simd::buffer& received, simd::buffer& soft, size_t count, float noise);

private:
    bool is_doubtful(float metric, float peak, int round) const;
    void adopt(const simd::candidates& found, size_t lane);
    void try_peaks(int round);

    simd::unfolded_network& d_net;
    std::vector<simd::aligned_vector<float>> d_pushes;
    std::vector<simd::buffer> d_dithers;
    float d_noise = 1;

    // These three hold one vector, the same in every lane.
    simd::buffer d_received;
    simd::buffer d_points;
    simd::buffer d_residual;
    float d_metric = 0;

    simd::buffer d_start;
    simd::candidates d_first;
    simd::candidates d_found;
};

} // namespace gr::declip::kernel
