// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/core/live.h"
#include "kernel/receivers/misfit/misfit_monitor.h"

#include <gnuradio/logger.h>

#include <atomic>

namespace gr::declip {

/*!
 * Gives a receiver block its one warning that the model does not fit the input.
 *
 * It holds a kernel::misfit_monitor, which outlives the block's kernels: only a setter that changes
 * the model starts a new one, and so allows another warning.
 */
class model_watch
{
public:
    /*!
     * When both ends of a link are changed together, the buffers between them still hold symbols
     * from before, which the watch lets pass. This block's buffer holds two calls of `batch`
     * symbols, and 2^20 values allow for 16 blocks upstream.
     */
    model_watch(size_t carriers, size_t batch)
        : d_in_flight(2 * batch + (1 << 20) / carriers), d_monitor(std::nullopt)
    {
    }

    //! Watches the model of a block's kernel, now and after each of the block's setters.
    template <class Kernel>
    void follow(live<Kernel>& receiver)
    {
        receiver.on_change([this](const auto& settings) { set(kernel::model_of(settings)); });
    }

    //! Watches `model`, or pauses without one. Calls must come one at a time, from any thread.
    void set(const std::optional<kernel::assumed_model>& model)
    {
        if (model && !d_monitor->watches(*model)) {
            // If the old model has been found wrong, no symbols of it are on their way.
            d_symbols_to_wait = d_has_streamed && !d_has_warned ? d_in_flight : 0;
            d_monitor.change([&](watched::settings_type& settings) { settings = model; });
            d_has_warned = false;
        }
        d_is_paused = !model;
    }

    //! For a channel that is set from outside the stream. A wait that has begun is not prolonged,
    //! or a channel that is set for every frame would prevent all checks.
    void channel_was_set()
    {
        if (d_has_streamed && d_symbols_to_wait <= 0)
            d_symbols_to_wait = d_in_flight;
    }

    //! Stops watching until the next set(). Unlike set(), this may be called in work().
    void pause() { d_is_paused = true; }

    //! Call it in each work(). The arguments after the logger are those of
    //! misfit_monitor::observe().
    template <class Channels>
    void check(gr::logger& logger,
               const void* in,
               size_t count,
               uint64_t first_symbol,
               Channels channel_of)
    {
        d_has_streamed = true;
        if (d_symbols_to_wait > 0) {
            d_symbols_to_wait -= count;
            return;
        }
        if (d_is_paused)
            return;
        const auto* symbols = static_cast<const gr_complex*>(in);
        const auto current = d_monitor.operator->();
        if (const auto found =
                current->monitor->observe(symbols, count, first_symbol, channel_of)) {
            d_has_warned = true;
            logger.warn("{}", found->text());
        }
    }

    //! The same for one antenna, with a pointer to each symbol's taps or null.
    void check_with_taps(gr::logger& logger,
                         const void* in,
                         size_t count,
                         uint64_t first_symbol,
                         const gr_complex* const* taps)
    {
        check(logger, in, count, first_symbol, [taps](size_t i) {
            return kernel::symbol_channel{ taps ? taps[i] : nullptr };
        });
    }

private:
    //! A monitor, or none yet, in the form that `live` can swap.
    struct watched {
        using settings_type = std::optional<kernel::assumed_model>;

        explicit watched(settings_type model) : given(std::move(model))
        {
            if (given)
                monitor.emplace(*given);
        }
        const settings_type& settings() const { return given; }
        bool watches(const kernel::assumed_model& model) const
        {
            return given && given->is_same(model);
        }

        const settings_type given;
        std::optional<kernel::misfit_monitor> monitor;
    };

    const int64_t d_in_flight;
    std::atomic<int64_t> d_symbols_to_wait{ 0 };
    live<watched> d_monitor;
    std::atomic<bool> d_is_paused{ true }, d_has_streamed{ false }, d_has_warned{ false };
};

} // namespace gr::declip
