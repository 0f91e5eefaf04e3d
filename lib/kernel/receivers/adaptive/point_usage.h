// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace gr::declip::kernel {

/*!
 * Tells whether recent decisions use all of a constellation's points alike. Two of M equally likely
 * points are the same with the probability 1 / M. If a smaller constellation has been moved onto a
 * part of the points, that probability is 2 / M or more.
 */
class point_usage
{
public:
    explicit point_usage(size_t points)
        : d_counts(points), d_own_counts(points), d_recent(remembered)
    {
    }

    /*!
     * Counts some of a symbol's decisions, each in place of the oldest one. A few of each symbol
     * are enough, unless `is_urgent` says that the older ones may be out of date.
     * \param indices The index of the point at each position.
     */
    void
    add(const std::vector<int32_t>& indices, const std::vector<size_t>& positions, bool is_urgent)
    {
        const size_t wanted = remembered / (is_urgent || !is_full() ? 1 : 8);
        const size_t stride = (positions.size() + wanted - 1) / wanted;
        for (size_t i = d_symbols++ % stride; i < positions.size(); i += stride) {
            int32_t& oldest = d_recent[d_added % remembered];
            if (is_full())
                d_equal_pairs -= --d_counts[oldest];
            oldest = indices[positions[i]];
            d_equal_pairs += d_counts[oldest]++;
            ++d_added;
        }
    }

    void clear()
    {
        std::fill(d_counts.begin(), d_counts.end(), 0);
        d_added = d_equal_pairs = 0;
    }

    //! Whether the share of equal pairs is below 1.5 / M.
    bool is_even() const
    {
        const double count = is_full() ? remembered : d_added;
        return d_equal_pairs * d_counts.size() < 1.5 * count * (count - 1) / 2;
    }

    /*!
     * Whether one symbol's decisions are far from even: its share of equal pairs is near twice
     * 1 / M or more, and four standard deviations above it. The arguments are those of add().
     */
    bool is_lopsided(const std::vector<int32_t>& indices, const std::vector<size_t>& positions)
    {
        double pairs = 0;
        for (const size_t position : positions)
            pairs += d_own_counts[indices[position]]++;
        for (const size_t position : positions)
            d_own_counts[indices[position]] = 0;
        const double usual = positions.size() * (positions.size() - 1.0) / 2 / d_counts.size();
        return pairs > std::max(1.8 * usual, usual + 4 * std::sqrt(usual));
    }

private:
    //! So many decisions hold 32 equal pairs of 4096-QAM, enough to tell that from twice as many.
    static constexpr size_t remembered = 512;

    bool is_full() const { return d_added >= remembered; }

    std::vector<uint32_t> d_counts;     //!< Of each point among the recent decisions.
    std::vector<uint32_t> d_own_counts; //!< The same within a symbol, and zero between calls.
    std::vector<int32_t> d_recent;      //!< A ring of the last decisions.
    uint64_t d_symbols = 0, d_added = 0;
    uint64_t d_equal_pairs = 0;
};

} // namespace gr::declip::kernel
