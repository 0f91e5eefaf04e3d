// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/oam/metric_search.h"

#include "simd/arithmetic.h"
#include "simd/noise.h"

#include <algorithm>

namespace gr::declip::kernel {
namespace {

// With these, four times the rounds on every clipped vector removes only 1% more of the errors.
constexpr int rounds = 8;
constexpr int steps = 3;
constexpr float push_steps = 1.2f;    // The typical change in a peak, in its effect on a mode.
constexpr float dither_steps = 0.15f; // On every mode, so that near misses are tried as well.
constexpr float onset = 0.85f, reach = 1.05f;
constexpr float lowest_peak = 0.9f;
// The right decisions have a metric with a mean and a variance of the number of modes. These are
// deviations above that mean.
constexpr float first_doubt = 0.2f, doubt_a_round = 0.3f;

void spread(const simd::buffer& batch, size_t lane, simd::buffer& all)
{
    const const_planar from = batch.data() + lane;
    const planar to = all;
    for (size_t i = 0; i < all.size(); i += max_lanes) {
        std::fill_n(to.re + i, max_lanes, from.re[i]);
        std::fill_n(to.im + i, max_lanes, from.im[i]);
    }
}

//! Random, but alike on neighbouring samples, which belong to one peak. Lanes go in opposite pairs.
simd::aligned_vector<float> draw_pushes(const simd::unfolded_network& net, int round)
{
    const size_t length = net.transform.length();
    simd::buffer white(simd::row(length));
    simd::add_noise(white, white.size(), 2, simd::mix_seed(1, round));
    simd::aligned_vector<float> pushes(white.size());
    const double width = 0.5 * length / net.modes;
    for (size_t n = 0; n < length; ++n) {
        const size_t sample = net.transform.sample_in(n);
        double power = 0;
        float* const lanes = &pushes[simd::row(n)];
        for (size_t other = 0; other < length; ++other) {
            const double distance = std::remainder(1.0 * other - sample, length) / width;
            const double share = std::exp(-distance * distance / 2);
            power += share * share;
            for (size_t lane = 0; lane < max_lanes; lane += 2) {
                lanes[lane] += share * white.get(simd::row(other) + lane).real();
                lanes[lane + 1] = -lanes[lane];
            }
        }
        for (size_t lane = 0; lane < max_lanes; ++lane)
            lanes[lane] *= push_steps * net.modes / length / std::sqrt(power);
    }
    return pushes;
}

} // namespace

metric_search::metric_search(simd::unfolded_network& net)
    : d_net(net),
      d_received(simd::row(net.modes)),
      d_points(d_received),
      d_residual(d_received),
      d_start(d_received),
      d_first(net.modes),
      d_found(net.modes)
{
    for (int round = 0; round < rounds; ++round) {
        d_pushes.push_back(draw_pushes(net, round));
        simd::buffer& each = d_dithers.emplace_back(d_start.size());
        simd::add_noise(
            each, each.size(), 2 * dither_steps * dither_steps, simd::mix_seed(2, round));
    }
}

size_t
metric_search::improve(const simd::buffer& received, simd::buffer& soft, size_t count, float noise)
{
    d_noise = std::max(noise, 1e-5f);
    float peaks[max_lanes];
    simd::descend(d_net, received, soft, 1, d_first);
    simd::find_peaks(d_net, d_first.points, peaks);
    size_t searched = 0;
    for (size_t lane = 0; lane < count; ++lane) {
        if (!is_doubtful(d_first.metric[lane], peaks[lane], 0))
            continue;
        ++searched;
        spread(received, lane, d_received);
        adopt(d_first, lane);
        for (int round = 0; round < rounds && is_doubtful(d_metric, peaks[lane], round); ++round)
            try_peaks(round);
        if (d_metric == d_first.metric[lane])
            continue;
        // A slicer must come to the same decisions.
        const auto inside = [](float offset) { return std::clamp(offset, -0.49f, 0.49f); };
        for (size_t i = 0; i < soft.size(); i += max_lanes) {
            const gr_complex r = d_residual.get(i);
            soft.set(i + lane, d_points.get(i) + gr_complex(inside(r.real()), inside(r.imag())));
        }
    }
    return searched;
}

bool metric_search::is_doubtful(float metric, float peak, int round) const
{
    const float modes = d_net.modes;
    const float excess = (metric / d_noise - modes) / std::sqrt(modes);
    // Without clipping or interference, the nearest points are the best.
    return (peak > lowest_peak || d_net.is_coupled) && excess > first_doubt + doubt_a_round * round;
}

void metric_search::adopt(const simd::candidates& found, size_t lane)
{
    spread(found.points, lane, d_points);
    spread(found.residual, lane, d_residual);
    d_metric = found.metric[lane];
}

void metric_search::try_peaks(int round)
{
    const size_t size = d_start.size();
    simd::scale(d_dithers[round], 1, d_start, size);
    simd::add_scaled(d_points, 1, d_start, size);
    simd::add_scaled(d_residual, 1, d_start, size);
    simd::push_peaks(d_net, d_points, d_pushes[round].data(), onset, reach, d_start);
    simd::descend(d_net, d_received, d_start, steps, d_found);
    const float* least = std::min_element(d_found.metric, d_found.metric + max_lanes);
    if (*least < d_metric)
        adopt(d_found, least - d_found.metric);
}

} // namespace gr::declip::kernel
