// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/receivers.h>

#include "blocks/channel_schedule.h"
#include "blocks/distortion_base.h"

#include <gnuradio/declip/constellation.h>

#include <atomic>

namespace gr::declip {
namespace {

template <class Interface>
class receiver_impl : public distortion_base<Interface, kernel::receiver>
{
    using base = distortion_base<Interface, kernel::receiver>;
    using base::d_kernel;

public:
    receiver_impl(const char* name,
                  const kernel::receiver_settings& settings,
                  const std::string& channel_tag)
        : gr::sync_block(name,
                         streams_of<gr_complex>(settings.link.grid.size(), 2),
                         streams_of<gr_complex>(settings.link.grid.size())),
          base(settings),
          d_channel_tag(pmt::mp(channel_tag)),
          d_schedule(settings.link.grid.size(),
                     long_batch_of(settings.link.grid.size(), settings.threads))
    {
        this->request_batch(d_schedule.max_symbols());
        this->add_command(
            "constellation", messages::to_constellation, &receiver_block::set_constellation);
        this->add_command("scheme", messages::to_scheme, &receiver_block::set_scheme);
        this->add_command("iterations", messages::to_int, &receiver_block::set_iterations);
        this->add_command("threads", messages::to_int, &receiver_block::set_threads);
        this->add_vector_input("channel", &receiver_block::set_channel);
    }

    void set_constellation(const digital::constellation_sptr& constellation) override
    {
        d_kernel.change([&](auto& settings) {
            settings.points = labelled_points(constellation);
            settings.scheme = nullptr;
        });
    }

    void set_scheme(kernel::index_scheme::sptr scheme) override
    {
        d_kernel.set(&kernel::receiver_settings::scheme, require_object("scheme", scheme));
    }

    int iterations() const override { return d_kernel->settings().iterations; }

    void set_iterations(int iterations) override
    {
        d_kernel.change([&](auto& settings) { settings.iterations = iterations; });
    }

    int threads() const override { return d_kernel->settings().threads; }

    void set_threads(int threads) override
    {
        d_kernel.change([&](auto& settings) { settings.threads = threads; });
    }

    std::vector<gr_complex> channel() const override { return d_schedule.get(); }
    void set_channel(const std::vector<gr_complex>& channel) override { d_schedule.set(channel); }

    uint64_t iterations_run() const override { return d_iterations_run; }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const size_t count = std::min<size_t>(available, d_schedule.max_symbols());
        const gr_complex* const* channels =
            in.size() > 1 ? d_schedule.from_stream(static_cast<const gr_complex*>(in[1]), count)
                          : tagged_channels(count);
        d_iterations_run += d_kernel->process(static_cast<const gr_complex*>(in[0]),
                                              static_cast<gr_complex*>(out[0]),
                                              count,
                                              this->nitems_read(0),
                                              channels);
        return count;
    }

private:
    const gr_complex* const* tagged_channels(size_t count)
    {
        d_schedule.begin();
        for (const tag_t& tag : this->input_tags(count))
            if (pmt::eq(tag.key, d_channel_tag))
                this->log_refusal("a tag", [&] {
                    d_schedule.change_at(tag.offset - this->nitems_read(0), tag.value);
                });
        return d_schedule.finish(count);
    }

    const pmt::pmt_t d_channel_tag;
    channel_schedule d_schedule;
    std::atomic<uint64_t> d_iterations_run{ 0 };
};

} // namespace

cnc_receiver_vcvc::sptr cnc_receiver_vcvc::make(const carrier_grid& grid,
                                                const digital::constellation_sptr& constellation,
                                                kernel::amplifier::sptr amplifier,
                                                int iterations,
                                                int threads,
                                                const kernel::receiver_options& options,
                                                const std::string& channel_tag)
{
    return make({ kernel::cancellation::cnc,
                  grid,
                  labelled_points(constellation),
                  amplifier,
                  iterations,
                  threads,
                  options },
                channel_tag);
}

cnc_receiver_vcvc::sptr cnc_receiver_vcvc::make(kernel::receiver_settings settings,
                                                const std::string& channel_tag)
{
    settings.method = kernel::cancellation::cnc;
    return gnuradio::make_block_sptr<receiver_impl<cnc_receiver_vcvc>>(
        "cnc_receiver_vcvc", settings, channel_tag);
}

dar_receiver_vcvc::sptr dar_receiver_vcvc::make(const carrier_grid& grid,
                                                const digital::constellation_sptr& constellation,
                                                kernel::amplifier::sptr amplifier,
                                                int iterations,
                                                int threads,
                                                const kernel::receiver_options& options,
                                                const std::string& channel_tag)
{
    return make({ kernel::cancellation::dar,
                  grid,
                  labelled_points(constellation),
                  amplifier,
                  iterations,
                  threads,
                  options },
                channel_tag);
}

dar_receiver_vcvc::sptr dar_receiver_vcvc::make(kernel::receiver_settings settings,
                                                const std::string& channel_tag)
{
    settings.method = kernel::cancellation::dar;
    return gnuradio::make_block_sptr<receiver_impl<dar_receiver_vcvc>>(
        "dar_receiver_vcvc", settings, channel_tag);
}

} // namespace gr::declip
