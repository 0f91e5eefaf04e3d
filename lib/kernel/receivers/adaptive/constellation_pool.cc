// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/constellation_pool.h"

#include "simd/arithmetic.h"
#include "simd/statistics.h"

#include <random>

namespace gr::declip::kernel {
namespace {

//! The true errors that are tabulated, over R^2. At the lowest, one decision in 10^4 is wrong. The
//! highest is above the power of 4096-QAM.
constexpr double lowest_db = -9, step_db = 1.5;
constexpr int steps = 32;
constexpr size_t trials = 4096;

} // namespace

judged_constellation::judged_constellation(const std::vector<gr_complex>& points)
    : d_slicer(points), d_radius_squared(std::pow(d_slicer.minimum_distance() / 2, 2))
{
    // The noise has the quantiles of the Rayleigh distribution as magnitudes, so its power is
    // exact. The engine's raw numbers are the same with every standard library.
    std::mt19937 random;
    simd::buffer sent(trials), noise(trials), values(trials), nearest(trials);
    for (size_t i = 0; i < trials; ++i) {
        const double magnitude = std::sqrt(-std::log((i + 0.5) / trials));
        sent.set(i, points[random() % points.size()]);
        noise.set(i, gr_complex(std::polar(magnitude, 2 * M_PI * random() / random.max())));
    }
    for (int step = 0; step <= steps; ++step) {
        values = sent;
        simd::add_scaled(noise, std::sqrt(error_at(step)), values, trials);
        d_slicer.decide(values, trials, nearest);
        const double error = simd::compare(values, nearest, trials).error / trials;
        // Chance must not make the table fall, or it could not be inverted.
        d_decision_errors.push_back(std::max(error, step ? 1.001 * d_decision_errors.back() : 0));
    }
}

double judged_constellation::error_at(double index) const
{
    return d_radius_squared * std::pow(10.0, (lowest_db + index * step_db) / 10);
}

double judged_constellation::true_error(double decision_error) const
{
    const auto& table = d_decision_errors;
    const size_t high =
        std::upper_bound(table.begin(), table.end(), decision_error) - table.begin();
    if (high == 0 || high == table.size())
        return decision_error;
    const double low = table[high - 1];
    return error_at(high - 1 + std::log(decision_error / low) / std::log(table[high] / low));
}

bool constellation_pool::holds(const frame_layout& layout) const
{
    const constellation_set& wanted = layout.constellations();
    return std::all_of(wanted.begin(), wanted.end(), [&](const auto& points) {
        return std::find(d_points.begin(), d_points.end(), points) != d_points.end();
    });
}

void constellation_pool::select(const frame_layout& layout)
{
    for (size_t i = 0; i < layout.constellations().size(); ++i) {
        const std::vector<gr_complex>& points = layout.constellations()[i];
        d_indices[i] = std::find(d_points.begin(), d_points.end(), points) - d_points.begin();
        if (d_indices[i] == size()) {
            d_judged.emplace_back(points);
            d_points.push_back(points);
        }
    }
}

symbol_layout constellation_pool::describe(const frame_row& row) const
{
    symbol_layout layout;
    for (const frame_row::group& group : row.groups)
        layout.add_data(index_of(group), group.positions);
    layout.set_known(row.known_positions, row.known_values.data());
    return layout;
}

} // namespace gr::declip::kernel
