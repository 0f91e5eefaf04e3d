// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/lock_meter.h"

namespace gr::declip::kernel {
namespace {

/*!
 * The lowest lock that means anything. For n evenly spread values the lock has a standard deviation
 * of 0.5 / sqrt(n), and this is four of those. The constant allows for the edges of a
 * constellation, where values are not spread evenly.
 */
double lowest_lock(double count) { return std::clamp(2 / std::sqrt(count), 0.06, 0.9); }

//! -ln(lock), which stands for the error's power. The offset is above single precision's rounding.
double error_of(const simd::lock_sums& sums)
{
    return 1e-5 - std::log(std::clamp<double>(sums.slope / sums.count, lowest_lock(sums.count), 1));
}

} // namespace

float symbol_lock::count() const
{
    float sum = 0;
    for (const group& each : *this)
        sum += each.sums.count;
    return sum;
}

bool is_locked(const simd::lock_sums& sums)
{
    return sums.count > 0 && sums.slope > lowest_lock(sums.count) * sums.count;
}

void improvement::add(const simd::lock_sums& before, const simd::lock_sums& after)
{
    if (!is_locked(before) && !is_locked(after))
        return;
    total += before.count * std::log(error_of(before) / error_of(after));
    count += before.count;
}

void improvement::add(const symbol_lock& before, const symbol_lock& after)
{
    for (size_t i = 0; i < before.size; ++i)
        add(before.groups[i].sums, after.groups[i].sums);
}

lock_meter::lock_meter(const constellation_pool& pool, const simd::reals& weights, size_t carriers)
    : d_pool(pool),
      d_weights(weights),
      d_nearest(carriers),
      d_decided(carriers),
      d_scores(carriers),
      d_indices(padded(carriers))
{
}

symbol_lock lock_meter::measure(const frame_row& row, const_planar values)
{
    return run(row, values, {});
}

symbol_lock lock_meter::decide(const frame_row& row, const_planar values)
{
    d_decided = row.known;
    d_scores.clear();
    return run(row, values, d_decided);
}

simd::lock_sums lock_meter::measure_largest(const frame_row& row, const_planar values)
{
    return run_group(row, row.largest, values, {});
}

symbol_lock lock_meter::run(const frame_row& row, const_planar values, planar decided)
{
    symbol_lock lock;
    lock.size = row.groups.size();
    for (size_t i = 0; i < lock.size; ++i)
        lock.groups[i] = { d_pool.index_of(row.groups[i]), run_group(row, i, values, decided) };
    return lock;
}

simd::lock_sums
lock_meter::run_group(const frame_row& row, size_t group, const_planar values, planar decided)
{
    const judged_constellation& points = d_pool[d_pool.index_of(row.groups[group])];
    const bool keeps_indices = decided.re && group == row.largest;
    const size_t n = d_nearest.size();
    points.decisions().decide(values, n, d_nearest, keeps_indices ? d_indices.data() : nullptr);
    const simd::selection elements{ row.kinds.data(),
                                    static_cast<float>(row.groups[group].constellation),
                                    d_weights.data() };
    // Without a bound, one impulse would fill the recent sums of errors for a long time.
    const simd::error_bounds bounds{ 1 / points.radius_squared(),
                                     static_cast<float>(points.decisions().mean_power()) };
    return simd::measure_lock(values, d_nearest, elements, bounds, decided, d_scores, n);
}

simd::lock_sums lock_meter::measure_known(const frame_row& row, const_planar values) const
{
    return row.known_positions.empty() ? simd::lock_sums{}
                                       : measure_kind(row, values, frame_layout::known_kind);
}

simd::lock_sums lock_meter::measure_empty(const frame_row& row, const_planar values) const
{
    return row.empty_positions.empty() ? simd::lock_sums{}
                                       : measure_kind(row, values, frame_row::empty_kind);
}

simd::lock_sums lock_meter::measure_kind(const frame_row& row, const_planar values, int kind) const
{
    const simd::selection elements{ row.kinds.data(), static_cast<float>(kind), d_weights.data() };
    return simd::measure_lock(
        values, row.known, elements, { 0, INFINITY }, {}, {}, d_nearest.size());
}

} // namespace gr::declip::kernel
