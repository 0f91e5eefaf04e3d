// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/band_spectrum.h"

#include "simd/front_end.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {

band_spectrum::band_spectrum(const occupied_band& band, int length, int least_bins)
    : d_length(length), d_powers(padded(length)), d_more(padded(length))
{
    std::vector<std::pair<double, int>> by_distance;
    for (int bin = 0; bin < length; ++bin)
        by_distance.emplace_back(band.distance(static_cast<double>(bin) / length), bin);
    std::sort(by_distance.begin(), by_distance.end());
    std::vector<int> bins(std::clamp<int>(band.width() * length, least_bins, length));
    for (size_t i = 0; i < bins.size(); ++i)
        bins[i] = by_distance[i].second;
    std::sort(bins.begin(), bins.end());
    const size_t count = std::min(bins.size(), most_samples);
    for (size_t i = 0; i < count; ++i)
        d_sampled.push_back(bins[(2 * i + 1) * bins.size() / (2 * count)]);
}

void band_spectrum::set(simd::buffer& bins)
{
    bins.wrap(simd::local_power_reach, simd::local_power_reach);
    simd::local_power(bins, d_powers.data(), d_length);
}

void band_spectrum::add(simd::buffer& bins)
{
    d_more.swap(d_powers);
    set(bins);
    simd::blend(d_powers.data(), 1, d_more.data(), 1, d_powers.data(), d_length);
}

float band_spectrum::level(int shift) const
{
    std::array<float, most_samples> powers;
    const size_t count = d_sampled.size();
    for (size_t i = 0; i < count; ++i) {
        const int bin = d_sampled[i] + shift;
        powers[i] = d_powers[bin < d_length ? bin : bin - d_length];
    }
    std::nth_element(powers.begin(), powers.begin() + count / 2, powers.begin() + count);
    return powers[count / 2];
}

int fast_length(int least)
{
    for (int power = 1;; power *= 2)
        for (const int factor : { 4, 5, 6 })
            if (factor * power >= least)
                return factor * power;
}

} // namespace gr::declip::kernel
