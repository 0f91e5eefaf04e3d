// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/excised_detector.h"

#include "simd/arithmetic.h"

namespace gr::declip::kernel {
namespace {

//! In blocks of twice this, four tones take under a fifth of the bins. A longer one would lag more.
constexpr int shortest_hop = 128;
//! The level is a median, so the band must cover more than half of the place where it is sought.
constexpr double slack_over_width = 0.4;
//! To either side. It bounds the work, and covers the widest offset for bands of 1/16 or more.
constexpr int most_further_places = 2;

bool is_symmetric(const carrier_grid& grid, const occupied_band& band)
{
    for (size_t position = 0; position < grid.size(); ++position)
        if (band.distance(-static_cast<double>(grid.frequency(position)) / grid.fft_len()) >
            excised_detector::slack(band) / 4)
            return false;
    return true;
}

} // namespace

double excised_detector::slack(const occupied_band& band)
{
    return std::min(widest_offset, slack_over_width * band.width());
}

// A block has two symbols or more, so that it sees a swept preamble as a whole and not as a tone.
excised_detector::excised_detector(const preamble_shape& shape,
                                   const occupied_band& band,
                                   size_t antennas)
    : d_hop(fast_length(std::max(shortest_hop, shape.grid.fft_len()))),
      d_exciser(band, 2 * d_hop, d_hop, d_hop, slack(band)),
      d_interleaved(d_hop),
      d_block(-d_hop)
{
    const frame_detector detector(shape, antennas);
    const sample_window stream(d_hop + detector.memory(), detector.memory());
    const double spacing = 2 * slack(band);
    const int further =
        std::min<int>(std::ceil(widest_offset / spacing - 0.5), most_further_places);
    const int orientations = is_symmetric(shape.grid, band) ? 1 : 2;
    for (int orientation = 0; orientation < orientations; ++orientation)
        for (int i = -further; i <= further; ++i)
            d_searches.push_back({ { orientation == 1, i * spacing },
                                   detector,
                                   std::vector(antennas, stream),
                                   std::vector(antennas, simd::buffer(d_hop)) });
}

void excised_detector::skip_to(int64_t sample)
{
    if (sample - d_hop <= d_block)
        return;
    d_block = sample - d_hop;
    for (search& each : d_searches)
        for (simd::buffer& tail : each.tails)
            tail.clear();
}

std::optional<detection> excised_detector::scan(span<sample_window> antennas, int64_t until)
{
    for (;; d_block += d_hop) {
        for (search& each : d_searches) {
            // The excised streams have a count of their own, without what was skipped.
            const int64_t end = each.streams.front().end();
            if (const std::optional<int64_t> found = each.detector.scan(each.streams, end))
                return detection{ *found - end + d_block, each.place };
        }
        if (d_block + 2 * d_hop > until)
            return std::nullopt;
        for (search& each : d_searches)
            add_block(antennas, each);
    }
}

void excised_detector::add_block(span<sample_window> antennas, search& into)
{
    constexpr int most = sample_window::step;
    for (size_t a = 0; a < antennas.size(); ++a) {
        const const_planar block = d_exciser.excise(antennas[a].at(d_block), 0, into.place);
        simd::buffer& tail = into.tails[a];
        simd::add_scaled(block, 1, tail, d_hop);
        simd::interleave(tail, d_interleaved.data(), d_hop);
        simd::scale(block + d_hop, 1, tail, d_hop);
        for (int done = 0; done < d_hop; done += most)
            into.streams[a].append(
                &d_interleaved[done], std::min(most, d_hop - done), into.detector.pending_from());
    }
}

} // namespace gr::declip::kernel
