// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "profiles.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>

/*!
 * A queue that empties at the sample rate, through an amplifier, into the air's file. It has no
 * thread: each call first plays what has fallen due since the last.
 *
 * A queue that runs dry just waits, so that a busy machine breaks no test. With `real_time=1` it
 * underflows, as a real one does. `underflow_at=N` forces an underflow after N samples that are not
 * zero, and `underflow_every=N` then repeats it.
 */
class transmitter
{
public:
    transmitter(const air& air, const profile& profile)
        : d_air(air), d_profile(profile), d_until_underflow(air.number("underflow_at", 1e18))
    {
    }

    void open(size_t channels, double rate_hz)
    {
        const std::lock_guard lock(d_mutex);
        d_queues.assign(channels, {});
        d_rate_hz = rate_hz;
        d_written = d_played = d_released = 0;
        if (d_profile.starts_with_underflow)
            d_events.push_back(SOAPY_SDR_UNDERFLOW);
    }

    //! Drops what is still queued, and logs how much of that was signal.
    void drop()
    {
        play();
        const std::lock_guard lock(d_mutex);
        const auto lost = std::count_if(
            d_queues[0].begin(), d_queues[0].end(), [](sample x) { return x != 0.f; });
        if (lost)
            d_air.log("tx dropped " + std::to_string(lost));
        d_queues.assign(d_queues.size(), {});
        d_played = d_released = d_written;
        d_is_in_burst = false;
    }

    //! Returns how many samples had room.
    size_t write(const void* const* buffers, size_t offered, bool ends_burst)
    {
        play();
        const std::lock_guard lock(d_mutex);
        // Room comes free a buffer at a time.
        const size_t held = d_written - d_played / d_profile.buffer * d_profile.buffer;
        const size_t count = std::min(offered, d_profile.queue - std::min(held, d_profile.queue));
        for (size_t channel = 0; channel < d_queues.size(); ++channel) {
            const auto* in = static_cast<const sample*>(buffers[channel]);
            d_queues[channel].insert(d_queues[channel].end(), in, in + count);
        }
        d_written += count;
        d_released += (d_written - d_released) / d_profile.buffer * d_profile.buffer;
        if (ends_burst && count == offered) {
            d_air.log("tx end " + std::to_string(d_written));
            if (d_profile.end_burst_flushes)
                d_burst_ends.push_back(d_released = d_written);
        }
        return count;
    }

    //! SOAPY_SDR_UNDERFLOW, or 0 for the end of a burst.
    std::optional<int> next_event()
    {
        play();
        const std::lock_guard lock(d_mutex);
        if (d_events.empty())
            return std::nullopt;
        const int event = d_events.front();
        d_events.pop_front();
        return event;
    }

    void play()
    {
        const std::lock_guard lock(d_mutex);
        const double now = now_s(), rate_hz = d_rate_hz * d_air.number("speed", 1);
        if (d_queues.empty())
            return;
        const size_t due = std::min((now - d_clock_s) * rate_hz, 1e15),
                     ready = d_released - d_played;
        const size_t count = std::min(due, ready);
        d_clock_s = due > ready ? now : d_clock_s + count / rate_hz;

        std::vector<std::vector<sample>> out(d_queues.size());
        for (size_t i = 0; i < count; ++i)
            play_one(out);
        if (due > ready && d_is_in_burst && d_air.number("real_time", 0))
            underflow(out);
        for (size_t channel = 0; channel < out.size() && !out[0].empty(); ++channel)
            std::ofstream(d_air.path(channel), std::ios::app | std::ios::binary)
                .write(reinterpret_cast<const char*>(out[channel].data()),
                       out[channel].size() * sizeof(sample));
    }

private:
    static constexpr size_t gap_len = 500;

    void play_one(std::vector<std::vector<sample>>& out)
    {
        if (d_queues[0].front() != 0.f && d_until_underflow-- == 0) {
            underflow(out);
            d_until_underflow = d_air.number("underflow_every", 1e18);
        }
        for (size_t channel = 0; channel < out.size(); ++channel) {
            const sample x = quantised(d_queues[channel].front(), d_profile.converter_bits);
            // Rapp's model, with a smoothness of 2.
            const float drive = std::norm(x) / (d_saturation * d_saturation);
            out[channel].push_back(x / std::sqrt(std::sqrt(1 + drive * drive)));
            d_queues[channel].pop_front();
        }
        d_is_in_burst = true;
        for (++d_played; !d_burst_ends.empty() && d_burst_ends.front() <= d_played;) {
            d_burst_ends.pop_front();
            d_is_in_burst = false;
            if (d_profile.status == status_reports::underflows_and_acks)
                d_events.push_back(0);
        }
    }

    void underflow(std::vector<std::vector<sample>>& out)
    {
        for (std::vector<sample>& samples : out)
            samples.resize(samples.size() + gap_len);
        d_is_in_burst = false;
        d_events.push_back(SOAPY_SDR_UNDERFLOW);
        d_air.log("tx underflow");
    }

    const air& d_air;
    const profile& d_profile;
    const float d_saturation = d_air.number("saturation", 1e9);
    std::mutex d_mutex;
    std::vector<std::deque<sample>> d_queues; //!< One for each channel.
    std::deque<size_t> d_burst_ends;
    std::deque<int> d_events;
    //! Counts of samples: taken from the caller, in buffers that may be sent, and on the air.
    size_t d_written = 0, d_released = 0, d_played = 0;
    size_t d_until_underflow;
    double d_rate_hz = 0, d_clock_s = 0;
    bool d_is_in_burst = false;
};
