// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/copied_distortion.h"

#include "simd/arithmetic.h"
#include "simd/statistics.h"

namespace gr::declip::kernel {

copied_distortion::copied_distortion(const carrier_grid& grid)
    : d_errors(grid.size()), d_left(grid.size())
{
    for (size_t position = 0; position < grid.size(); ++position)
        d_rising.push_back({ grid.frequency(position), position });
    std::sort(d_rising.begin(), d_rising.end(), [](carrier a, carrier b) {
        return a.frequency < b.frequency;
    });
}

//! Beyond the outermost pilots, e keeps its value.
void copied_distortion::predict(const frame_row& row,
                                const simd::buffer& before,
                                const simd::buffer& after)
{
    size_t next = 0;
    int last_frequency = 0;
    gr_complex last = 0;
    for (size_t i = 0; i < d_rising.size(); ++i) {
        const auto [frequency, position] = d_rising[i];
        if (row.kinds[position] != frame_layout::known_kind)
            continue;
        const gr_complex error =
            (before.get(position) - after.get(position)) / row.known.get(position);
        const gr_complex slope =
            next > 0 ? (error - last) / static_cast<float>(frequency - last_frequency) : 0;
        for (; next <= i; ++next)
            d_errors.set(d_rising[next].position,
                         error + slope * static_cast<float>(d_rising[next].frequency - frequency));
        last = error;
        last_frequency = frequency;
    }
    for (; next < d_rising.size(); ++next)
        d_errors.set(d_rising[next].position, last);
}

void copied_distortion::undo(simd::buffer& values) const
{
    simd::add_product(values, d_errors, d_share, values, values.size());
}

void copied_distortion::learn(const lock_meter& meter, const simd::lock_sums& main, float lock)
{
    simd::multiply_conjugate(meter.scores(), meter.decided(), d_left, d_left.size());
    const simd::correlation_sums sums = simd::compare(d_left, d_errors, d_left.size());
    // An error of -x e in the gain gives a correlation of -x times this.
    const float slope = lock * sums.power * main.power / d_left.size();
    const float information = 2 * slope * lock * main.count / main.score_power;
    if (!(information > 0 && std::isfinite(information)))
        return;
    const float measured = (is_present() ? d_share : 0) - sums.correlation.real() / slope;
    d_information += information - fading_share(main.count) * d_information;
    d_estimate += (measured - d_estimate) * information / d_information;
    // The information is one over the estimate's variance, and three deviations rule out chance.
    const bool is_clear = d_estimate * std::sqrt(d_information) > 3;
    d_share = is_clear ? std::min(d_estimate, 1.0f) : 0;
}

} // namespace gr::declip::kernel
