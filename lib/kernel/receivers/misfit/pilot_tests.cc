// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/misfit/pilot_tests.h"

#include <cmath>

namespace gr::declip::kernel {
namespace {

//! The furthest shift that is tried, which bounds the cost for a long sequence of pilots.
constexpr int64_t max_shift = 64;

//! Calls visit(row, the pilot's number, its index in the batch) for every pilot of a batch.
template <class Visit>
void for_each_pilot(const symbol_batch& batch, Visit visit)
{
    const std::vector<size_t>& positions = batch.grid.pilot_positions();
    for (size_t row = 0; row < batch.rows; ++row)
        for (size_t k = 0; k < positions.size(); ++k)
            visit(row, k, row * batch.grid.size() + positions[k]);
}

} // namespace

std::optional<misfit> test_pilot_rows(const symbol_batch& batch)
{
    const int64_t period = batch.grid.pilot_symbols().size();
    std::optional<misfit> found;
    double best = 0;
    for (int64_t shift = -std::min((period - 1) / 2, max_shift);
         shift <= std::min(period / 2, max_shift);
         ++shift) {
        double sum = 0, squares = 0, added_power = 0;
        for_each_pilot(batch, [&](size_t row, size_t k, size_t i) {
            const gr_complexd expected = batch.pilots.get(i);
            const gr_complexd shifted = batch.grid.pilots(batch.numbers[row] + period + shift)[k];
            const gr_complexd value = batch.values.get(i);
            const double term = batch.weights[i] * std::real(value * std::conj(shifted - expected));
            sum += term;
            squares += term * term;
            added_power += batch.weights[i] * (std::norm(shifted) - std::norm(expected));
        });
        // Weaker pilots must not win merely because the input holds none.
        const double evidence = sum - std::max(added_power, 0.0) / 2;
        // Terms of random sign pass 5 times the root of their squares in under 4 cases of a
        // million.
        if (evidence > 5 * std::sqrt(squares) && evidence > best) {
            best = evidence;
            found = misfit{ misfit::pilots_out_of_step, static_cast<double>(shift) };
        }
    }
    return found;
}

std::optional<pilot_gain> measure_pilot_gain(const symbol_batch& batch)
{
    const auto matched = [&](const simd::buffer& values, size_t i) {
        return gr_complexd(batch.weights[i] * values.get(i) * std::conj(batch.pilots.get(i)));
    };
    gr_complexd received = 0, simulated = 0;
    double count = 0;
    for_each_pilot(batch, [&](size_t, size_t, size_t i) {
        received += matched(batch.values, i);
        simulated += matched(batch.simulated, i);
        count += batch.pilots.get(i) == gr_complex(0) ? 0 : batch.weights[i];
    });
    // The error is estimated from the same pilots, and 32 of them give it to within a tenth.
    if (count < 32)
        return std::nullopt;
    const gr_complexd gain = received / simulated;
    double squares = 0;
    for_each_pilot(batch, [&](size_t, size_t, size_t i) {
        squares += std::norm(matched(batch.values, i) - gain * matched(batch.simulated, i));
    });
    return pilot_gain{ gain, std::sqrt(squares / 2) / std::abs(simulated) };
}

} // namespace gr::declip::kernel
