// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/core/channel_base.h"
#include "blocks/core/distortion_base.h"
#include "blocks/core/model_watch.h"

#include <gnuradio/declip/receivers.h>

#include <atomic>

namespace gr::declip {

/*!
 * Implements receiver_block, except for set_constellation(), whose rules differ by receiver.
 *
 * distortion_base holds the kernel and rebuilds it for each setter, and channel_base supplies each
 * symbol's channel. The kernel's settings need `link`, `iterations` and `threads`, and its
 * process() the arguments of kernel::receiver::process(). The scheduler passes the tags on.
 */
template <class Interface, class Kernel>
class receiver_base : public channel_base<distortion_base<Interface, Kernel>>
{
    using settings_type = typename live<Kernel>::settings_type;

public:
    int iterations() const override { return this->d_kernel->settings().iterations; }
    void set_iterations(int value) override
    {
        this->d_kernel.set(&settings_type::iterations, value);
    }

    int threads() const override { return this->d_kernel->settings().threads; }
    void set_threads(int value) override { this->d_kernel.set(&settings_type::threads, value); }

    void set_channel(const std::vector<gr_complex>& channel) override
    {
        receiver_base::channel_base::set_channel(channel);
        d_watch.channel_was_set();
    }

    uint64_t iterations_run() const override { return d_iterations_run; }

protected:
    receiver_base(const settings_type& settings, size_t batch, const std::string& channel_tag)
        : channel_base<distortion_base<Interface, Kernel>>(
              settings.link.grid.size(), batch, channel_tag, settings),
          d_watch(settings.link.grid.size(), batch)
    {
        d_watch.follow(this->d_kernel);
        this->add_command(
            "constellation", messages::to_constellation, &receiver_block::set_constellation);
        this->add_command("iterations", messages::to_int, &receiver_block::set_iterations);
        this->add_command("threads", messages::to_int, &receiver_block::set_threads);
    }

    /*!
     * Does a call of work(), on at most a batch of symbols, and returns their number. The input's
     * item count is the symbol number that chooses the pilots. `more` is passed on to the kernel's
     * process() after the channels.
     */
    template <class... More>
    int
    receive(int available, gr_vector_const_void_star& in, gr_vector_void_star& out, More... more)
    {
        const size_t count = this->within_batch(available);
        const gr_complex* const* taps = this->channels(in, count);
        d_watch.check_with_taps(*this->d_logger, in[0], count, this->nitems_read(0), taps);
        d_iterations_run += this->d_kernel->process(static_cast<const gr_complex*>(in[0]),
                                                    static_cast<gr_complex*>(out[0]),
                                                    count,
                                                    this->nitems_read(0),
                                                    taps,
                                                    more...);
        return count;
    }

private:
    model_watch d_watch;
    std::atomic<uint64_t> d_iterations_run{ 0 };
};

} // namespace gr::declip
