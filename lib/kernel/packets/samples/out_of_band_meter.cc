// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/samples/out_of_band_meter.h"

#include "kernel/packets/samples/occupied_band.h"
#include "simd/arithmetic.h"
#include "simd/front_end.h"
#include "simd/weighted.h"

#include <gnuradio/fft/window.h>

namespace gr::declip::kernel {
namespace {

//! A Kaiser taper with side lobes at -51 dB, whose main lobe ends 2.4 bins from its middle.
constexpr double taper_beta = 7;

} // namespace

out_of_band_meter::out_of_band_meter(const preamble_shape& shape)
    : d_length(std::min(longest, shape.grid.fft_len())),
      d_transform(simd::make_transform(d_length, simd::sample_order::natural)),
      d_taper(padded(d_length)),
      d_weights(padded(d_length)),
      d_values(d_length)
{
    const bool is_whole = d_length == shape.grid.fft_len();
    const std::vector<float> taper = fft::window::kaiser(d_length, is_whole ? 0 : taper_beta);
    std::copy(taper.begin(), taper.end(), d_taper.begin());
    const float energy = simd::sum_of_products(d_taper.data(), d_taper.data(), d_length);
    // A tone at the guard's very end may lie between two bins, of which the nearer one must count.
    const double nearest = occupied_band::guard - 0.5 / longest;
    const occupied_band band(shape.grid);
    for (int bin = 0; bin < d_length; ++bin)
        if (band.distance(static_cast<double>(bin) / d_length) >= nearest)
            d_weights[bin] = 1 / (energy * d_length);
}

float out_of_band_meter::measure(const_planar samples, gr_complex dc, const_planar oscillator)
{
    simd::remove_offsets(samples, dc, 0, d_values, d_length);
    simd::multiply(d_values, oscillator, d_values, d_length);
    simd::weigh(d_values, d_taper.data(), d_values, d_length);
    d_transform->to_frequency(d_values);
    return simd::weighted_power(d_values, d_weights.data(), d_length);
}

} // namespace gr::declip::kernel
