// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/ep/ep_tables.h"

#include "kernel/core/labels.h"
#include "kernel/core/slicer.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

//! A constellation's low_noise is its squared minimum distance over this. A decision boundary is
//! then 8.9 standard deviations from its point.
constexpr int distance_to_low_noise = 160;
//! The cap on the slope b, which holds the factor 1 / (1 - b) of step 1 to 50.
constexpr float max_slope = 0.98f;
//! A slope below this means that decisions are certain, and at lower noise it is taken as zero.
constexpr float negligible_slope = 1e-4f;

/*!
 * Tabulates the slope b(u) = MMSE(u) / u, where the MMSE is the mean posterior variance of a
 * constellation point in Gaussian noise of variance u.
 *
 * The mean is a quasi-Monte Carlo sum. The noise samples have the quantiles of the Rayleigh
 * distribution as magnitudes, and phases a golden angle apart, so they cover the plane evenly.
 */
simd::slope_table measure_slopes(const std::vector<gr_complex>& points)
{
    constexpr size_t n = 2048;
    constexpr double golden_angle = 2.399963229728653;
    const simd::alphabet alphabet = factorise(points);
    simd::buffer sent(n), unit_noise(n), values(n);
    for (size_t i = 0; i < n; ++i) {
        // The multiplier, 2^16 over the golden ratio, is odd, so it scatters the labels and leaves
        // none out. Each pass through the labels starts one further on.
        sent.set(i, points[(i + i / points.size()) * 40503 % points.size()]);
        unit_noise.set(
            i, gr_complex(std::polar(std::sqrt(-std::log((i + 0.5) / n)), i * golden_angle)));
    }

    simd::slope_table table{ static_cast<float>(slicer(points).mean_power()), {} };
    simd::reals noise(n), variances(n);
    // From the highest noise down.
    for (int step = table.slopes.size() - 1; step >= 0; --step) {
        const float relative = table.noise_at(step), variance = relative * table.unit;
        std::fill(noise.begin(), noise.end(), variance);
        simd::scale(unit_noise, std::sqrt(variance), values, n);
        simd::add_scaled(sent, 1, values, n);
        simd::posterior(alphabet, values, noise.data(), { values, variances.data() }, n);
        const float slope = std::accumulate(variances.begin(), variances.end(), 0.0) / n / variance;
        // No constellation has a higher MMSE than a Gaussian signal of the same power.
        table.slopes[step] = std::min({ slope, 1 / (1 + relative), max_slope });
        if (slope < negligible_slope && relative < 1)
            break;
    }
    return table;
}

} // namespace

ep_constellation::ep_constellation(const std::vector<gr_complex>& points, float data_power)
    : slopes(measure_slopes(points)),
      low_noise(std::pow(slicer(points).minimum_distance(), 2) /
                (distance_to_low_noise * data_power))
{
}

ep_tables::ep_tables(const canceller_settings& settings)
    : ep_tables(settings, distortion_model(settings.model))
{
}

ep_tables::ep_tables(const canceller_settings& settings, const distortion_model& model)
    : layout(model.layout()),
      link(settings.model, static_cast<float>(settings.mean_data_power())),
      weights(model.weights()),
      inverse_weights(layout.buffer_len()),
      weight_powers(layout.buffer_len()),
      inverse_powers(layout.buffer_len()),
      is_carrier(layout.buffer_len())
{
    for (const std::vector<gr_complex>& points : settings.constellations)
        constellations.emplace_back(points, settings.mean_data_power());
    for (size_t position = 0; position < settings.model.grid.size(); ++position) {
        const size_t index = layout.index_of(position);
        is_carrier[index] = 1;
        weight_powers[index] = std::norm(weights.get(index));
        if (weight_powers[index] > 1e-20f) {
            inverse_weights.set(index, 1.0f / weights.get(index));
            inverse_powers[index] = 1 / weight_powers[index];
        }
    }
}

} // namespace gr::declip::kernel
