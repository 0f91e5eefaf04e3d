// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/frame_detector.h"

namespace gr::declip::kernel {
namespace {

//! A variance below this share of the power is only the rounding of a constant in single precision.
constexpr double least_variance_share = 1e-5;

} // namespace

frame_detector::frame_detector(const preamble_shape& shape, size_t antennas)
    : d_half(shape.grid.fft_len() / 2),
      d_step(std::max(d_half / 8, std::min(d_half / 2, 8))),
      d_threshold(correlation_threshold(shape.grid.size() / 2)),
      d_sums(antennas, std::vector<simd::lag_sums>(d_half / d_step))
{
}

std::optional<int64_t> frame_detector::scan(span<sample_window> antennas, int64_t until)
{
    while (d_position + d_step <= until) {
        for (size_t a = 0; a < antennas.size(); ++a)
            d_sums[a][d_oldest] = simd::sum_at_lag(
                antennas[a].at(d_position - d_half), antennas[a].at(d_position), d_step);
        d_position += d_step;
        d_oldest = d_oldest + 1 < d_sums.front().size() ? d_oldest + 1 : 0;
        const float metric = timing_metric();
        d_lowest = std::min(d_lowest, metric);
        if (metric > 2 * d_lowest + d_threshold && metric > d_peak) {
            d_peak = metric;
            d_peak_position = d_position;
        } else if (d_peak > 0 && d_position - d_peak_position >= d_half / 2) {
            d_peak = 0;
            d_lowest = metric;
            return d_peak_position - 2 * d_half;
        }
    }
    return std::nullopt;
}

//! Summing afresh each time keeps the rounding of a strong burst out of the silence after it.
float frame_detector::timing_metric() const
{
    gr_complexd covariance;
    double variance = 0, power = 0;
    for (const std::vector<simd::lag_sums>& steps : d_sums) {
        gr_complexd product, early, late;
        double early_power = 0, late_power = 0;
        for (const simd::lag_sums& sums : steps) {
            product += sums.product;
            early += sums.early;
            late += sums.late;
            early_power += sums.early_power;
            late_power += sums.late_power;
        }
        const double inverse_count = 1.0 / (steps.size() * d_step);
        covariance += product - late * std::conj(early) * inverse_count;
        variance += std::max(early_power - std::norm(early) * inverse_count,
                             late_power - std::norm(late) * inverse_count);
        power += early_power + late_power;
    }
    if (!(variance > least_variance_share * power + 1e-30))
        return 0;
    return std::norm(covariance) / (variance * variance);
}

} // namespace gr::declip::kernel
