// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/exciser.h"

#include "simd/front_end.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

//! A frame's own bins exceed 4 times their median once in 250, on a flat channel.
constexpr float ceiling_in_band = 4;
//! Beside the band there may be a neighbour or a part of the frame, so that is held to the level.
constexpr float ceiling_beside = 1;
//! The skirts of a frame's spectrum count as its band up to here, in cycles a sample.
constexpr double skirt = 0.01;
//! `pass` falls over this range, and ends within the guard. A sharper edge would ring for longer.
constexpr double roll_off = 0.035;

//! The block's power is that of the third strongest of 16 parts, since a click may touch two.
constexpr int parts = 16, parts_of_a_click = 2;
//! A Gaussian signal exceeds 8 times its mean power once in 3,000 samples, and then barely.
constexpr float click_over_mean = 8;

//! A raised cosine from 0 at x = 0 to 1 at x = 1, and constant beyond.
float rise(double x) { return std::pow(std::sin(M_PI / 2 * std::clamp(x, 0.0, 1.0)), 2); }

} // namespace

exciser::exciser(const occupied_band& band, int length, int rise_len, int fall_len, double slack)
    : d_length(length),
      d_bins(fast_length(length)),
      d_transform(simd::make_transform(d_bins, simd::sample_order::natural)),
      d_spectrum(band, d_bins, 1),
      d_taper(padded(length)),
      d_pass(2 * padded(d_bins)),
      d_ceilings(d_pass.size()),
      d_values(d_bins, simd::local_power_reach)
{
    for (int i = 0; i < length; ++i)
        d_taper[i] = rise(std::min((i + 0.5) / rise_len, (length - i - 0.5) / fall_len));
    for (size_t bin = 0; bin < d_pass.size(); ++bin) {
        const double beyond = band.distance(static_cast<double>(bin) / d_bins) - skirt;
        d_pass[bin] = rise(1 - (beyond - slack) / roll_off) / d_bins;
        d_ceilings[bin] = beyond > 0 ? ceiling_beside : ceiling_in_band;
    }
}

const_planar exciser::excise(const_planar samples, gr_complex dc, const band_place& place)
{
    const gr_complex own_dc = place.is_mirrored ? gr_complex(dc.imag(), dc.real()) : dc;
    const planar values = d_values;
    simd::remove_offsets(mirrored(samples, place.is_mirrored), own_dc, 0, values, d_length);
    limit_clicks();
    simd::weigh(values, d_taper.data(), values, d_length);
    std::fill(values.re + d_length, values.re + d_bins, 0.0f);
    std::fill(values.im + d_length, values.im + d_bins, 0.0f);

    d_transform->to_frequency(values);
    d_spectrum.set(d_values);
    const int shift = std::lround((place.frequency - std::floor(place.frequency)) * d_bins);
    simd::suppress_excess(values,
                          d_spectrum.powers(),
                          &d_ceilings[d_bins - shift],
                          d_spectrum.level(shift),
                          &d_pass[d_bins - shift],
                          d_bins);
    d_transform->to_time(values, values);
    return mirrored(values, place.is_mirrored);
}

void exciser::limit_clicks()
{
    const int part_len = d_length / parts;
    std::array<float, parts> energies;
    for (int part = 0; part < parts; ++part)
        energies[part] = simd::energy(d_values.data() + part * part_len, part_len);
    const auto usual = energies.begin() + parts_of_a_click;
    std::partial_sort(energies.begin(), usual + 1, energies.end(), std::greater());
    simd::limit_power(d_values, click_over_mean * *usual / part_len, d_length);
}

} // namespace gr::declip::kernel
