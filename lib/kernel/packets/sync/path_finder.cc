// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/path_finder.h"

#include "simd/arithmetic.h"
#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

// A delay holds a path if it passes both of these, which were set by judgement.
//! 27 dB below the strongest path, which is above the Hann taper's side lobes at -31 dB.
constexpr float weakest_path_share = 1.0f / 500;
//! Noise alone exceeds 12 times its mean power once in e^12, or 160,000 delays.
constexpr float least_path_over_noise = 12;

//! The taper's main lobe is 18 dB down this many resolutions (N over the band's carriers) from its
//! middle. Even a path well below the strongest is above the threshold that far out.
constexpr double lobe_resolutions = 1.5;

} // namespace

path_finder::path_finder(const preamble_shape& shape)
    : d_shape(shape),
      d_length(shape.grid.fft_len()),
      d_to_delays(simd::make_transform(d_length, simd::sample_order::natural)),
      d_matched(d_length),
      d_response(d_length),
      d_profile(padded(d_length))
{
    const carrier_grid& grid = shape.grid;
    int lowest = d_length, highest = -d_length;
    for (size_t position = 0; position < grid.size(); ++position) {
        lowest = std::min(lowest, grid.frequency(position));
        highest = std::max(highest, grid.frequency(position));
    }
    for (size_t position = 0; position < grid.size(); ++position) {
        const int k = grid.frequency(position);
        const float taper = std::sin(M_PI * (k - lowest + 1) / (highest - lowest + 2));
        d_matched.set((k + d_length) % d_length, shape.preamble.back()[position] * taper * taper);
    }
    d_lobe = lobe_resolutions * d_length / (highest - lowest + 2);
}

path_finder::delays path_finder::find(const_planar spectrum)
{
    simd::multiply_conjugate(spectrum, d_matched, d_response, d_length);
    d_to_delays->to_time(d_response, d_response);
    std::fill(d_profile.begin(), d_profile.end(), 0.0f);
    simd::add_power(d_response, d_profile.data(), d_length);
    const auto power_at = [&](int delay) {
        return d_profile[delay < 0          ? delay + d_length
                         : delay < d_length ? delay
                                            : delay - d_length];
    };

    // A symbol on every second carrier repeats its response after half a DFT, so search only that.
    int peak = d_shape.cp_len / 2;
    float highest = power_at(peak);
    for (int delay = peak - d_length / 4, end = delay + d_length / 2; delay < end; ++delay)
        if (power_at(delay) > highest) {
            peak = delay;
            highest = power_at(delay);
        }

    const float threshold =
        std::max(highest * weakest_path_share, least_path_over_noise * noise_level());
    const int furthest = std::min(d_shape.clean_len, d_length / 3);
    delays found{ peak, peak, peak, 0 };
    for (int delay = peak - furthest; delay <= peak + furthest; ++delay)
        if (power_at(delay) > threshold) {
            found.first = std::min(found.first, delay);
            found.last = std::max(found.last, delay);
        }
    const int spread = std::max(found.last - d_lobe, peak) - std::min(found.first + d_lobe, peak);
    found.room = std::max((d_shape.clean_len - spread) / 2, 0);
    return found;
}

//! The delays that are weaker than the mean hold no path, and show the noise.
float path_finder::noise_level() const
{
    const float mean = simd::energy(d_response, d_length) / d_length;
    float sum = 0;
    int count = 0;
    for (int delay = 0; delay < d_length; ++delay)
        if (d_profile[delay] < mean) {
            sum += d_profile[delay];
            ++count;
        }
    return sum / std::max(count, 1);
}

} // namespace gr::declip::kernel
