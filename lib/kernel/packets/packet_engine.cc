// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/packet_engine.h"

#include "kernel/packets/frame_decoder.h"
#include "kernel/packets/samples/frame_samples.h"
#include "kernel/packets/sync/preamble_synchroniser.h"
#include "require.h"

#include <limits>
#include <utility>

namespace gr::declip::kernel {
namespace {

//! A retry needs the whole frame again. This leaves room for twice the tracker's greatest drift.
size_t longest_frame(const frame_shape& shape)
{
    return (shape.max_symbols() + 4) * shape.symbol_len() * 1.002;
}

} // namespace

packet_engine::packet_engine(frame_format& format,
                             const engine_settings& settings,
                             std::unique_ptr<synchroniser> sync)
    : d_shape(format.shape()),
      d_decoder(std::make_unique<frame_decoder>(format, settings)),
      d_sync(sync ? std::move(sync)
                  : std::make_unique<preamble_synchroniser>(d_shape, settings.antennas)),
      d_margin(d_sync->reach() + d_shape.symbol_len() + frame_samples::look_back),
      d_last_read(d_sync->pending_from() - 2 * d_margin)
{
    // At first, all that the synchroniser may go back to lies before the stream.
    const size_t history = d_margin + 2 * d_shape.symbol_len() - d_sync->pending_from();
    for (size_t a = 0; a < require_range<size_t>("antennas", settings.antennas, 1, 64); ++a)
        d_antennas.emplace_back(longest_frame(d_shape) + d_margin + history, history);
}

packet_engine::~packet_engine() = default;

amplifier::sptr packet_engine::amplifier() const { return d_decoder->amplifier(); }

int64_t packet_engine::pending_from() const
{
    const int64_t searched = std::min(d_found.value_or(samples()), d_sync->pending_from());
    return (d_decoder->is_busy() ? std::min(searched, d_decoder->first_sample()) : searched) -
           d_margin;
}

packet_engine::statistics packet_engine::read_statistics() const
{
    statistics all = d_counts;
    all.samples = samples();
    all.levels = d_levels.levels(d_antennas);
    return all;
}

void packet_engine::process(const gr_complex* const* antennas,
                            size_t count,
                            const burst_handler& handler)
{
    for (size_t done = 0; done < count; done += sample_window::step) {
        const size_t more = std::min(sample_window::step, count - done);
        const int64_t keep_from = std::min(pending_from(), d_levels.position());
        for (size_t a = 0; a < d_antennas.size(); ++a)
            d_antennas[a].append(antennas[a] + done, more, keep_from);
        d_levels.update(d_antennas);
        while (advance(handler)) {
        }
    }
}

/*
 * Takes whichever step needs the fewest samples, if those are there, and returns whether it took
 * one. The order of the steps then follows from the stream alone, and not from how it was split.
 */
bool packet_engine::advance(const burst_handler& handler)
{
    const int64_t field_end =
        d_decoder->is_busy() ? d_decoder->end_of_next_field() : std::numeric_limits<int64_t>::max();
    const int64_t until = std::min(field_end, samples());
    if (!d_found)
        d_found = d_sync->search(d_antennas, until);
    const int64_t header_len = d_shape.max_known_symbols() * d_shape.symbol_len();
    if (d_found && *d_found + header_len + d_shape.grid.fft_len() / 2 <= until) {
        examine(*std::exchange(d_found, std::nullopt), handler);
        return true;
    }
    if (field_end > samples())
        return false;
    d_decoder->decode_field(handler);
    return true;
}

/*
 * Tries each reading of a detected preamble until one gives a header. Two detections can lead to
 * the same frame, and one can come late. Neither may cut short a frame whose header has been read.
 */
void packet_engine::examine(int64_t found, const burst_handler& handler)
{
    const auto is_new = [&](int64_t sample) { return sample > d_last_read + d_shape.cp_len; };
    const auto is_another = [&](std::optional<int64_t>& last, int64_t sample) {
        const std::optional<int64_t> before = std::exchange(last, sample);
        return !before || std::abs(sample - *before) > d_shape.symbol_len();
    };
    if (!is_new(found))
        return;
    ++d_counts.detections;
    std::optional<frame_start> start = d_sync->acquire(d_antennas, found);
    if (const std::optional<double> offset = d_sync->offset_beyond_range(); offset && !start) {
        d_counts.beyond_range += is_another(d_last_beyond, found);
        d_counts.offset_beyond_range = *offset;
    }
    for (; start && is_new(start->window); start = d_sync->acquire_another(d_antennas)) {
        if (is_another(d_last_tried, start->window)) {
            ++d_counts.preambles;
            ++d_counts.preambles_without_header;
        }
        d_decoder->try_frame(d_antennas[start->antenna], *start, handler);
        if (d_decoder->is_busy() && d_decoder->first_sample() == start->window) {
            --d_counts.preambles_without_header;
            d_counts.mirrored_frames += start->is_mirrored;
            d_last_read = start->window;
            d_last_tried.reset();
            return;
        }
    }
}

} // namespace gr::declip::kernel
