// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/element_weights.h"

#include "simd/arithmetic.h"
#include "simd/lock.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

//! A symbol's energy is within these bounds unless it is silent or holds nonsense. The sums of
//! squares that follow from it then stay within single precision.
constexpr float lowest_energy = 1e-20f, highest_energy = 1e20f;

} // namespace

element_weights::element_weights(size_t carriers)
    : d_carriers(carriers), d_ones(padded(carriers)), d_channel(carriers)
{
    std::fill_n(d_ones.begin(), carriers, 1.0f);
    d_weights = d_strengths = d_shrinks = d_ones;
    // A position may be spoiled, and then be ignored in each of two attempts.
    d_spoiled.reserve(3 * carriers);
}

void element_weights::clear_spoiled(simd::buffer& values)
{
    for (size_t position = 0; position < d_carriers; ++position)
        if (!(std::norm(values.get(position)) < highest_energy / d_carriers)) {
            values.set(position, 0);
            d_spoiled.push_back(position);
        }
}

void element_weights::ignore(simd::buffer& values, const std::vector<size_t>& positions)
{
    d_is_even = false;
    for (const size_t position : positions) {
        values.set(position, 0);
        d_weights[position] = d_strengths[position] = 0;
        d_spoiled.push_back(position);
    }
}

bool element_weights::set(simd::buffer& values,
                          const gr_complex* channel,
                          const float* noise,
                          float error)
{
    d_spoiled.clear();
    float energy = simd::energy(values, d_carriers);
    if (!(energy < highest_energy)) {
        clear_spoiled(values);
        energy = simd::energy(values, d_carriers);
    }

    const bool was_even = d_is_even;
    d_is_even = !channel && !noise && d_spoiled.empty();
    if (d_is_even) {
        if (!was_even)
            d_weights = d_strengths = d_shrinks = d_ones;
        return energy > lowest_energy;
    }

    float* const strengths = d_strengths.data();
    if (noise) {
        std::copy_n(noise, d_carriers, strengths);
        simd::inverse_or_zero(strengths, strengths, d_carriers);
        simd::multiply(strengths, d_ones.data(), strengths, d_carriers);
    } else if (channel) {
        simd::deinterleave(channel, d_channel, d_carriers);
        simd::power_or_zero(d_channel, strengths, d_carriers);
    } else {
        d_strengths = d_ones;
    }
    for (const size_t position : d_spoiled)
        strengths[position] = 0;
    const float total = simd::sum_of_products(strengths, d_ones.data(), d_carriers);
    const float scale = simd::ratio(d_carriers, total);
    simd::weigh_strengths(
        strengths, scale, std::max(error, 1e-6f), d_weights.data(), d_shrinks.data(), d_carriers);
    return scale > 0 && energy > lowest_energy;
}

} // namespace gr::declip::kernel
