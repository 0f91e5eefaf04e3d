// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/offset_search.h"

#include "kernel/packets/sync/frame_detector.h"
#include "simd/arithmetic.h"
#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

//! The widest offset that is accepted, in cycles a sample. A band of half the sample rate then
//! reaches the end of the spectrum.
constexpr double widest_offset = 0.25;

//! A match is kept if it has this share of the best. That of a sweep with itself is 0.56.
constexpr float rival_share = 0.7f;
//! Each costs a header's decoding, and gives a header with a weak check a chance to pass falsely.
constexpr size_t most_matches = 3;

//! A tone puts all of D into one bin, which matches any V. A preamble needs this many times that.
constexpr float least_over_one_bin = 4;
//! Several tones do the same with several bins. But terms that add in phase give their own number
//! times the sum of their powers, and only a preamble has many. It must reach this share of the
//! number that the threshold asks of noise, which allows for a channel that makes its terms
//! unequal.
constexpr float least_gain_share = 0.8f;
//! An offset beyond the range has no header to confirm it, so it needs an SNR of 4 dB.
constexpr float clear_quality = 0.5f;

//! V in bins.
simd::buffer sent_products(const preamble_shape& shape, bool is_mirrored)
{
    const int length = shape.grid.fft_len();
    std::vector<gr_complex> first(length), last(length);
    for (size_t position = 0; position < shape.grid.size(); ++position) {
        const int k = shape.grid.frequency(position);
        const int bin = ((is_mirrored ? -k : k) + length) % length;
        first[bin] = shape.preamble.front()[position];
        last[bin] = shape.preamble.back()[position];
    }
    simd::buffer products(length);
    for (int bin = 0; bin < length; ++bin) {
        const gr_complex other = shape.preamble.size() > 1 ? last[bin] : first[(bin + 2) % length];
        const gr_complex product = other * std::conj(first[bin]);
        products.set(bin, is_mirrored ? std::conj(product) : product);
    }
    return products;
}

} // namespace

offset_search::offset_search(const preamble_shape& shape)
    : d_length(shape.grid.fft_len()),
      d_values(shape.grid.size() / 2),
      d_threshold(correlation_threshold(d_values)),
      d_transform(simd::make_transform(d_length, simd::sample_order::any)),
      d_sent(sent_products(shape, false)),
      d_patterns{ d_sent, sent_products(shape, true) },
      d_products(d_length),
      d_sums(d_length),
      d_sent_power(simd::energy(d_sent, d_length) / d_values)
{
    for (simd::buffer& pattern : d_patterns) {
        d_transform->to_time(pattern, pattern);
        simd::scale(pattern, 1.0f / d_length, pattern, d_length);
    }
    d_matches.reserve(most_matches + 1);
}

void offset_search::set_spectra(const std::vector<simd::buffer>& spectra)
{
    const bool has_two = spectra.size() > 1;
    const const_planar first = spectra.front();
    const const_planar other = has_two ? const_planar(spectra.back()) : first + 2;
    simd::multiply_conjugate(other, first, d_products, d_length);
    // Only every second carrier of a second symbol takes part, and so half of its energy.
    d_perfect = simd::energy(first, d_length) * simd::energy(other, d_length) / (1 + has_two) *
                d_sent_power;
    const float one_bin = simd::peak_power(d_products, d_length) * d_sent_power;
    d_least = std::max(d_threshold * d_perfect, least_over_one_bin * one_bin);
}

bool offset_search::is_in_place() const
{
    const simd::correlation_sums sums = simd::compare(d_sent, d_products, d_length);
    const float incoherent = sums.power * d_sent_power;
    return std::norm(sums.correlation) >
           std::max(d_least, least_gain_share * d_threshold * d_values * incoherent);
}

void offset_search::search()
{
    d_matches.clear();
    d_beyond.reset();
    d_transform->to_time(d_products, d_products);
    for (const bool is_mirrored : { false, true }) {
        simd::multiply_conjugate(d_products, d_patterns[is_mirrored], d_sums, d_length);
        d_transform->to_frequency(d_sums);
        const float best = simd::peak_power(d_sums, d_length);
        for (int bin = 0; best > d_least && bin < d_length; bin += 2) {
            const float power = std::norm(d_sums.get(bin));
            if (power > d_least)
                consider(
                    { 2 * bin < d_length ? bin : bin - d_length, is_mirrored, power / d_perfect });
        }
    }
    const float in_range = d_matches.empty() ? 0 : d_matches.front().quality;
    if (d_beyond && d_beyond->quality <= in_range)
        d_beyond.reset();
    const float best = d_beyond ? d_beyond->quality : in_range;
    while (!d_matches.empty() && d_matches.back().quality < rival_share * best)
        d_matches.pop_back();
}

void offset_search::consider(const match& candidate)
{
    // The fraction may add a carrier to a shift, or take one off.
    if (std::abs(candidate.shift) > widest_offset * d_length + 1) {
        if (candidate.quality > (d_beyond ? d_beyond->quality : clear_quality))
            d_beyond = candidate;
        return;
    }
    const auto is_better = [](const match& a, const match& b) { return a.quality > b.quality; };
    d_matches.insert(std::upper_bound(d_matches.begin(), d_matches.end(), candidate, is_better),
                     candidate);
    if (d_matches.size() > most_matches)
        d_matches.pop_back();
}

} // namespace gr::declip::kernel
