// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/preamble_synchroniser.h"

namespace gr::declip::kernel {
namespace {

//! The detectors and the monitor take turns of this many samples, so that the order of detections
//! follows from the stream alone. It is the excised detector's shortest hop, and so adds no lag.
constexpr int turn_len = 128;

} // namespace

preamble_synchroniser::preamble_synchroniser(const preamble_shape& shape, size_t antennas)
    : d_band(shape.grid),
      d_detector(shape, antennas),
      d_excised(shape, d_band, antennas),
      d_look_back(interference_monitor::delay + shape.preamble.size() * shape.symbol_len()),
      d_monitor(d_band, d_excised.memory(), d_excised.has_several_places()),
      d_acquisition(shape, d_band),
      d_turn_end(turn_len)
{
}

preamble_synchroniser::~preamble_synchroniser() = default;

std::optional<int64_t> preamble_synchroniser::search(span<sample_window> antennas, int64_t until)
{
    for (;; d_turn_end += turn_len) {
        d_place.reset();
        if (const auto found = d_detector.scan(antennas, std::min(until, d_turn_end)))
            return found;
        if (until < d_turn_end)
            return std::nullopt;
        d_monitor.observe(antennas, d_turn_end);
        if (!d_monitor.is_alert())
            continue;
        d_excised.skip_to(d_turn_end - d_look_back);
        if (const std::optional<detection> found = d_excised.scan(antennas, d_turn_end)) {
            d_place = found->place;
            return found->sample;
        }
    }
}

int64_t preamble_synchroniser::pending_from() const
{
    return d_turn_end - d_look_back - d_excised.memory() - d_acquisition.lead();
}

std::optional<frame_start> preamble_synchroniser::acquire(span<sample_window> antennas,
                                                          int64_t found)
{
    d_acquisition.examine(antennas, { found, d_place }, d_monitor.is_alert());
    return acquire_another(antennas);
}

std::optional<frame_start> preamble_synchroniser::acquire_another(span<sample_window> antennas)
{
    std::optional<frame_start> start = d_acquisition.next_start(antennas);
    if (start)
        start->has_neighbour = d_monitor.has_neighbour();
    return start;
}

std::optional<double> preamble_synchroniser::offset_beyond_range() const
{
    return d_acquisition.offset_beyond_range();
}

} // namespace gr::declip::kernel
