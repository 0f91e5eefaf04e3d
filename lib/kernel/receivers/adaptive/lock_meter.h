// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/constellation_pool.h"
#include "simd/lock.h"

/*
 * A receiver cannot see its true error, and the distance to the nearest point is a poor stand-in:
 * it stops growing once decisions go wrong, and shrinking the signal lowers it. So the adaptive
 * receiver judges values by their "lock". With e the error from the nearest point, R half the least
 * distance between points, and t = |e|^2 / R^2,
 *
 *     lock = the mean of (1 - 2 t) where t < 1, and of 0 elsewhere
 *
 * It is 1 for values on the points. It is 0 for values that are spread evenly, at any scale, since
 * t is then uniform. In between, -ln(lock) is close to proportional to the true error's power.
 *
 * The lock is also the mean derivative of the score psi = e (1 - t). So psi / lock is, to first
 * order, an unbiased measure of a small systematic error even when many decisions are wrong, and
 * least squares on it is Fisher scoring for a robust estimator.
 */
namespace gr::declip::kernel {

//! The sums of one symbol's data, for each group of its frame_row in turn.
struct symbol_lock {
    struct group {
        size_t constellation; //!< An index into the pool.
        simd::lock_sums sums;
    };

    std::array<group, symbol_layout::max_groups> groups;
    size_t size = 0;

    const group* begin() const { return groups.data(); }
    const group* end() const { return groups.data() + size; }
    //! The weighted number of data elements.
    float count() const;
};

//! How far one set of values is better than another, summed over groups and symbols.
struct improvement {
    double total = 0; //!< The sum over the elements of ln(error before / error after).
    double count = 0; //!< The elements that were locked before or after. Others tell nothing.

    void add(const simd::lock_sums& before, const simd::lock_sums& after);
    void add(const symbol_lock& before, const symbol_lock& after);

    //! Whether the mean of ln(before / after) exceeds `margin` and `deviations` / sqrt(count).
    bool exceeds(double margin, double deviations) const
    {
        return total > margin * count + deviations * std::sqrt(count);
    }
};

//! The share by which a recent mean fades when `count` elements are added. Such a mean spans 3000
//! elements, or four symbols if that is more.
inline float fading_share(float count) { return std::min(count / 3000, 0.25f); }

//! Whether a lock is clearly above what evenly spread values can show by chance.
bool is_locked(const simd::lock_sums& sums);

//! Decides on a symbol's elements and measures their lock. Buffers are in the grid's order.
class lock_meter
{
public:
    //! The pool and the elements' `weights` must outlive the meter, and may change.
    lock_meter(const constellation_pool& pool, const simd::reals& weights, size_t carriers);

    //! Measures the data elements.
    symbol_lock measure(const frame_row& row, const_planar values);

    //! Measures only the largest group of them.
    simd::lock_sums measure_largest(const frame_row& row, const_planar values);

    //! Does what measure() does, and also sets decided() to the whole symbol, and scores() for the
    //! data.
    symbol_lock decide(const frame_row& row, const_planar values);

    //! Measures the known elements. Their score is their error, however large.
    simd::lock_sums measure_known(const frame_row& row, const_planar values) const;

    //! The same for the empty elements, whose error is their power.
    simd::lock_sums measure_empty(const frame_row& row, const_planar values) const;

    //! The nearest points, the known values, and zero for the empty elements.
    const simd::buffer& decided() const { return d_decided; }
    //! The weight times psi for each data element, and zero for the others.
    const simd::buffer& scores() const { return d_scores; }
    //! For each element of the largest group, the index of its nearest point.
    const std::vector<int32_t>& indices() const { return d_indices; }

private:
    simd::lock_sums
    run_group(const frame_row& row, size_t group, const_planar values, planar decided);
    symbol_lock run(const frame_row& row, const_planar values, planar decided);
    simd::lock_sums measure_kind(const frame_row& row, const_planar values, int kind) const;

    const constellation_pool& d_pool;
    const simd::reals& d_weights;
    simd::buffer d_nearest;
    simd::buffer d_decided;
    simd::buffer d_scores;
    std::vector<int32_t> d_indices;
};

} // namespace gr::declip::kernel
