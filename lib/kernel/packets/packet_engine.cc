// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/packet_engine.h"

#include "kernel/packets/frame_decoder.h"
#include "kernel/packets/sync/preamble_synchroniser.h"
#include "require.h"

#include <limits>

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
      d_margin(d_sync->reach() + d_shape.symbol_len()),
      d_last_window(-2 * d_margin)
{
    for (size_t a = 0; a < require_range<size_t>("antennas", settings.antennas, 1, 64); ++a)
        d_antennas.emplace_back(longest_frame(d_shape) + 2 * d_margin,
                                d_margin + 2 * d_shape.symbol_len());
}

packet_engine::~packet_engine() = default;

amplifier::sptr packet_engine::amplifier() const { return d_decoder->amplifier(); }

int64_t packet_engine::pending_from() const
{
    const int64_t searched = d_found.value_or(d_sync->pending_from());
    return (d_decoder->is_busy() ? std::min(searched, d_decoder->first_sample()) : searched) -
           d_margin;
}

void packet_engine::process(const gr_complex* const* antennas,
                            size_t count,
                            const burst_handler& handler)
{
    for (size_t done = 0; done < count; done += sample_window::step) {
        const size_t more = std::min(sample_window::step, count - done);
        for (size_t a = 0; a < d_antennas.size(); ++a)
            d_antennas[a].append(antennas[a] + done, more, pending_from());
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
        const std::optional<frame_start> start = d_sync->acquire(d_antennas, *d_found);
        d_found.reset();
        // Two detections can lead to the same frame, which must not cut itself short.
        if (start && std::abs(start->window - d_last_window) > d_shape.cp_len) {
            d_last_window = start->window;
            d_decoder->try_frame(d_antennas[start->antenna], *start, handler);
        }
        return true;
    }
    if (field_end > samples())
        return false;
    d_decoder->decode_field(handler);
    return true;
}

} // namespace gr::declip::kernel
