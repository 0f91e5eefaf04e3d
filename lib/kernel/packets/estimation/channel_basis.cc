// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/estimation/channel_basis.h"

#include "simd/arithmetic.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

//! In carriers. The work for each carrier grows with a part's length. Set by judgement.
constexpr size_t longest_part = 640;
//! The share of a path's power that the basis may miss: -60 dB, which is below any radio's noise.
constexpr float tolerance = 1e-6f;

float dot(const simd::reals& a, const simd::reals& b)
{
    return simd::sum_of_products(a.data(), b.data(), a.size());
}

void remove_part_along(const simd::reals& unit, simd::reals& values)
{
    simd::blend(values.data(), 1, unit.data(), -dot(values, unit), values.data(), values.size());
}

//! Gram-Schmidt with pivoting: each step takes the wave of which the most is still left.
std::vector<simd::reals> orthonormal(std::vector<simd::reals> waves, size_t carriers)
{
    std::vector<simd::reals> basis;
    while (basis.size() < carriers) {
        simd::reals next =
            *std::max_element(waves.begin(), waves.end(), [](const auto& a, const auto& b) {
                return dot(a, a) < dot(b, b);
            });
        // A path is a cosine and a sine, which share the tolerance.
        if (dot(next, next) < tolerance * carriers / 2)
            break;
        // A second pass removes what rounding has left of the earlier vectors.
        for (const simd::reals& earlier : basis)
            remove_part_along(earlier, next);
        const float norm = std::sqrt(dot(next, next));
        for (float& value : next)
            value /= norm;
        for (simd::reals& wave : waves)
            remove_part_along(next, wave);
        basis.push_back(std::move(next));
    }
    return basis;
}

//! The cosines and sines of delays up to `longest`, at these frequencies in cycles a sample.
std::vector<simd::reals> waves_of(const std::vector<double>& cycles, double longest)
{
    const auto [lowest, highest] = std::minmax_element(cycles.begin(), cycles.end());
    // Twice as many delays as the band can resolve, and some more for a narrow one.
    const size_t delays = 8 + 2 * longest * (*highest - *lowest);
    std::vector<simd::reals> waves(2 * delays, simd::reals(padded(cycles.size())));
    for (size_t path = 0; path < delays; ++path)
        for (size_t i = 0; i < cycles.size(); ++i) {
            const double phase = 2 * M_PI * cycles[i] * longest * path / (delays - 1.0);
            waves[2 * path][i] = std::cos(phase);
            waves[2 * path + 1][i] = std::sin(phase);
        }
    return waves;
}

} // namespace

channel_basis::channel_basis(const carrier_grid& grid, int longest)
    : d_middle(grid.size()), d_centred(grid.size())
{
    const size_t parts = (grid.size() - 1) / longest_part + 1;
    const size_t length = padded((grid.size() - 1) / parts + 1);
    for (size_t first = 0; first < grid.size(); first += length) {
        std::vector<double> cycles;
        for (size_t i = first; i < std::min(first + length, grid.size()); ++i) {
            cycles.push_back(static_cast<double>(grid.frequency(i)) / grid.fft_len());
            d_middle.set(i, gr_complex(std::polar(1.0, -M_PI * longest * cycles.back())));
        }
        part added{ first, d_size, padded(cycles.size()), {} };
        for (const simd::reals& unit :
             orthonormal(waves_of(cycles, longest / 2.0), cycles.size())) {
            added.vectors.insert(added.vectors.end(), unit.begin(), unit.end());
            ++d_dimensions;
        }
        while (added.view().rows % simd::real_basis::row_multiple)
            added.vectors.resize(added.vectors.size() + added.length);
        d_size += added.view().rows;
        d_parts.push_back(std::move(added));
    }
}

void channel_basis::analyse(const simd::buffer& response, simd::buffer& coefficients)
{
    simd::multiply_conjugate(response, d_middle, d_centred, carriers());
    for (const part& each : d_parts)
        simd::project(each.view(),
                      d_centred.data() + each.first_carrier,
                      coefficients.data() + each.first_coefficient);
}

void channel_basis::synthesise(const simd::buffer& coefficients, simd::buffer& response) const
{
    for (const part& each : d_parts)
        simd::combine(each.view(),
                      coefficients.data() + each.first_coefficient,
                      response.data() + each.first_carrier);
    simd::multiply(response, d_middle, response, carriers());
}

} // namespace gr::declip::kernel
