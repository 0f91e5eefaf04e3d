// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/formats/burst/pilot_pattern.h"

#include "kernel/coding/golden_stride.h"
#include "require.h"

#include <algorithm>

namespace gr::declip::kernel {
namespace {

//! Each shift costs a list of all the carriers, and a longer cycle would outlast most packets.
constexpr size_t most_shifts = 64;

//! The widest step between neighbouring ranks, on a circle of `carriers`.
size_t widest_step(std::vector<size_t> ranks, size_t carriers)
{
    std::sort(ranks.begin(), ranks.end());
    size_t widest = ranks.front() + carriers - ranks.back();
    for (size_t i = 1; i < ranks.size(); ++i)
        widest = std::max(widest, ranks[i] - ranks[i - 1]);
    return widest;
}

} // namespace

pilot_pattern::pilot_pattern(const carrier_grid& grid, bool is_scattered)
{
    if (!is_scattered) {
        d_cycle = { { grid.pilot_positions(), grid.data_positions() } };
        return;
    }
    if (grid.pilot_positions().empty())
        refuse("scattered_pilots is true; it must be false for a link without pilots");

    // A carrier's rank is its place when the carriers are sorted by frequency.
    const size_t carriers = grid.size();
    const auto is_lower = [&](size_t a, size_t b) { return grid.frequency(a) < grid.frequency(b); };
    std::vector<size_t> by_rank(carriers), pilot_ranks;
    std::iota(by_rank.begin(), by_rank.end(), 0);
    std::sort(by_rank.begin(), by_rank.end(), is_lower);
    for (const size_t position : grid.pilot_positions())
        pilot_ranks.push_back(std::lower_bound(by_rank.begin(), by_rank.end(), position, is_lower) -
                              by_rank.begin());

    const size_t step = widest_step(pilot_ranks, carriers), shifts = std::min(step, most_shifts);
    const size_t stride = golden_stride(shifts);
    d_cycle.resize(shifts);
    for (size_t symbol = 0; symbol < shifts; ++symbol) {
        // The header has the grid's own pilots, so the payload starts one stride on from them.
        const size_t shift = (symbol + 1) * stride % shifts * step / shifts;
        std::vector<bool> is_pilot(carriers);
        for (const size_t rank : pilot_ranks) {
            const size_t position = by_rank[(rank + shift) % carriers];
            d_cycle[symbol].pilots.push_back(position);
            is_pilot[position] = true;
        }
        for (size_t position = 0; position < carriers; ++position)
            if (!is_pilot[position])
                d_cycle[symbol].data.push_back(position);
    }
}

} // namespace gr::declip::kernel
