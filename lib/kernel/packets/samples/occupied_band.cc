// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/samples/occupied_band.h"

#include <algorithm>
#include <cmath>

namespace gr::declip::kernel {

occupied_band::occupied_band(const carrier_grid& grid)
    : d_width(static_cast<double>(grid.size()) / grid.fft_len())
{
    for (size_t position = 0; position < grid.size(); ++position) {
        const double frequency = static_cast<double>(grid.frequency(position)) / grid.fft_len();
        d_carriers.push_back(frequency - std::floor(frequency));
    }
    std::sort(d_carriers.begin(), d_carriers.end());
    const double lowest = d_carriers.front(), highest = d_carriers.back();
    d_carriers.insert(d_carriers.begin(), highest - 1);
    d_carriers.push_back(lowest + 1);
}

double occupied_band::distance(double frequency) const
{
    frequency -= std::floor(frequency);
    const auto above = std::lower_bound(d_carriers.begin(), d_carriers.end(), frequency);
    return std::min(*above - frequency, frequency - above[-1]);
}

} // namespace gr::declip::kernel
