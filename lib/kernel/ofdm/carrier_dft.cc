// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/ofdm/carrier_dft.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

//! The runs of neighbouring bins (as `interleaved`) that are neighbours in a row too (as `planar`).
std::vector<simd::run>
runs_of(const carrier_grid& grid, const std::vector<size_t>& positions, size_t length)
{
    std::vector<simd::run> runs;
    for (size_t i = 0; i < positions.size(); ++i) {
        const size_t bin = (length + grid.frequency(positions[i])) % length;
        if (runs.empty() || bin != runs.back().interleaved + runs.back().length)
            runs.push_back({ bin, i, 0 });
        ++runs.back().length;
    }
    return runs;
}

} // namespace

std::vector<size_t> all_positions(const carrier_grid& grid)
{
    std::vector<size_t> positions(grid.size());
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
}

carrier_transform::carrier_transform(const carrier_grid& grid,
                                     const std::vector<size_t>& positions,
                                     size_t length,
                                     simd::direction direction)
    : d_length(length), d_plan(length, direction), d_runs(runs_of(grid, positions, length))
{
    // The first call of a vector function chooses its instruction set, which may allocate.
    simd::scale(d_plan.input(), 1, d_plan.input(), 1);
}

carrier_dft::carrier_dft(const carrier_grid& grid,
                         const std::vector<size_t>& positions,
                         size_t length)
    : carrier_transform(grid, positions, length, simd::direction::to_frequency)
{
}

carrier_dft::carrier_dft(const carrier_grid& grid)
    : carrier_dft(grid, all_positions(grid), grid.fft_len())
{
}

void carrier_dft::demodulate(const gr_complex* samples, float factor, gr_complex* carriers)
{
    std::copy_n(samples, d_length, d_plan.input());
    d_plan.execute();
    for (const auto [bin, position, length] : d_runs)
        simd::scale(d_plan.output() + bin, factor, carriers + position, length);
}

void carrier_dft::demodulate(const_planar samples, planar carriers)
{
    simd::interleave(samples, d_plan.input(), d_length);
    d_plan.execute();
    simd::deinterleave(d_plan.output(), carriers, d_runs.data(), d_runs.size());
}

void carrier_dft::spectrum(const_planar samples, planar bins)
{
    simd::interleave(samples, d_plan.input(), d_length);
    d_plan.execute();
    simd::deinterleave(d_plan.output(), bins, d_length);
}

carrier_idft::carrier_idft(const carrier_grid& grid,
                           const std::vector<size_t>& positions,
                           size_t length)
    : carrier_transform(grid, positions, length, simd::direction::to_time)
{
}

carrier_idft::carrier_idft(const carrier_grid& grid)
    : carrier_idft(grid, all_positions(grid), grid.fft_len())
{
}

void carrier_idft::set_other(int frequency, gr_complex value)
{
    d_plan.input()[(d_length + frequency) % d_length] = value;
}

const gr_complex* carrier_idft::modulate(const gr_complex* carriers, float factor)
{
    for (const auto [bin, position, length] : d_runs)
        simd::scale(carriers + position, factor, d_plan.input() + bin, length);
    d_plan.execute();
    return d_plan.output();
}

} // namespace gr::declip::kernel
