// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/lock_meter.h"

namespace gr::declip::kernel {

//! The recent errors of the data at a receiver's input and at its output, for its reports.
class evm_tally
{
public:
    explicit evm_tally(const constellation_pool& pool) : d_pool(pool) {}

    //! Makes room for the constellations that the pool has gained.
    void follow_pool() { d_groups.resize(d_pool.size()); }

    //! Adds a symbol that stands for so many `symbols`.
    void add(const symbol_lock& input, const symbol_lock& output, float symbols)
    {
        float kept = std::pow(1 - fading_share(input.count()), symbols);
        // Errors far above the present ones, as from noise before a burst, must not linger.
        for (const auto& [constellation, now] : output)
            if (now.error * d_groups[constellation].count <
                d_groups[constellation].output * now.count / 8)
                kept /= 2;
        // A constellation that is no longer sent would fade into denormal numbers, which are slow.
        for (sums& each : d_groups)
            each = each.count < 1e-3f
                       ? sums{}
                       : sums{ kept * each.count, kept * each.input, kept * each.output };
        for (size_t i = 0; i < input.size; ++i) {
            sums& each = d_groups[input.groups[i].constellation];
            each.count += symbols * input.groups[i].sums.count;
            each.input += symbols * input.groups[i].sums.error;
            each.output += symbols * output.groups[i].sums.error;
        }
    }

    //! Estimates of the true error's power over the data's. NaN before any data.
    double input_error() const { return true_error(&sums::input); }
    double output_error() const { return true_error(&sums::output); }

    //! The pool's index of the constellation that most of the recent data had.
    size_t main_constellation() const
    {
        const auto is_rarer = [](const sums& a, const sums& b) { return a.count < b.count; };
        return std::max_element(d_groups.begin(), d_groups.end(), is_rarer) - d_groups.begin();
    }

private:
    //! A number of elements, and the sums of their squared errors from the nearest points.
    struct sums {
        float count = 0, input = 0, output = 0;
    };

    double true_error(float sums::* error) const
    {
        double errors = 0, power = 0;
        for (size_t i = 0; i < d_groups.size(); ++i)
            if (const double count = d_groups[i].count; count > 0) {
                errors += count * d_pool[i].true_error(d_groups[i].*error / count);
                power += count * d_pool[i].decisions().mean_power();
            }
        return power > 0 ? errors / power : NAN;
    }

    const constellation_pool& d_pool;
    std::vector<sums> d_groups;
};

} // namespace gr::declip::kernel
