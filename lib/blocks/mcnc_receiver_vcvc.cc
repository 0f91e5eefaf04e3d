// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/array_base.h"
#include "blocks/link_schedule.h"

#include <gnuradio/declip/constellation.h>

namespace gr::declip {
namespace {

io_signature::sptr inputs_of(const kernel::array_settings& array)
{
    std::vector<size_t> lengths{ array.grid.size(), array.channel_size(), array.precoder_size() };
    if (array.users > 1)
        lengths.insert(lengths.begin() + 1, (array.users - 1) * array.grid.size());
    std::vector<int> sizes;
    for (const size_t length : lengths)
        sizes.push_back(length * sizeof(gr_complex));
    return io_signature::makev(sizes.size() - 2, sizes.size(), sizes);
}

//! A batch of precoders must fit a stream's buffer too.
size_t batch_for(const kernel::mcnc_settings& settings)
{
    const size_t most =
        std::max<size_t>(2 * settings.threads, (1 << 21) / settings.array.precoder_size());
    return std::min(most, long_batch_of(settings.array.grid.size(), settings.threads));
}

class mcnc_impl : public array_base<mcnc_receiver_vcvc, kernel::mcnc_receiver>
{
public:
    explicit mcnc_impl(const kernel::mcnc_settings& settings)
        : gr::sync_block("mcnc_receiver_vcvc",
                         inputs_of(settings.array),
                         streams_of<gr_complex>(settings.array.grid.size())),
          array_base(settings),
          d_has_others(settings.array.users > 1),
          d_schedule(settings.array, batch_for(settings))
    {
        request_batch(d_schedule.max_symbols());
        add_vector_input("channel", &mcnc_receiver_vcvc::set_channel);
        add_command(
            "constellation", messages::to_constellation, &mcnc_receiver_vcvc::set_constellation);
        add_command("iterations", messages::to_int, &mcnc_receiver_vcvc::set_iterations);
        add_command("threads", messages::to_int, &mcnc_receiver_vcvc::set_threads);
        add_command("model_error_db", messages::to_double, &mcnc_receiver_vcvc::set_model_error_db);
    }

    void set_channel(const std::vector<gr_complex>& channel) override
    {
        d_schedule.set(&channel, nullptr);
    }
    void set_precoder(const std::vector<gr_complex>& precoder) override
    {
        d_schedule.set(nullptr, &precoder);
    }

    void set_link(const std::vector<gr_complex>& channel,
                  const std::vector<gr_complex>& precoder) override
    {
        d_schedule.set(&channel, &precoder);
    }

    void set_constellation(const digital::constellation_sptr& constellation) override
    {
        d_kernel.change([&](auto& settings) { settings.points = labelled_points(constellation); });
    }

    void set_model_error_db(double model_error_db) override
    {
        d_kernel.set(&kernel::mcnc_settings::model_error_db, model_error_db);
    }

    int iterations() const override { return d_kernel->settings().iterations; }
    void set_iterations(int iterations) override
    {
        d_kernel.set(&kernel::mcnc_settings::iterations, iterations);
    }

    int threads() const override { return d_kernel->settings().threads; }
    void set_threads(int threads) override
    {
        d_kernel.set(&kernel::mcnc_settings::threads, threads);
    }

    uint64_t iterations_run() const override { return d_iterations_run; }
    size_t groups() const override { return d_kernel->groups(); }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const size_t count = std::min<size_t>(available, d_schedule.max_symbols());
        const auto input = [&](size_t port) {
            return port < in.size() ? static_cast<const gr_complex*>(in[port]) : nullptr;
        };
        schedule_tags(count);
        const kernel::array_link* links =
            d_schedule.finish(count, { input(1 + d_has_others), input(2 + d_has_others) });
        report_gaps(links, count);
        d_iterations_run += d_kernel->process(
            { input(0), links, d_has_others ? input(1) : nullptr, count, nitems_read(0) },
            static_cast<gr_complex*>(out[0]));
        return count;
    }

private:
    void schedule_tags(size_t count)
    {
        d_schedule.begin();
        for (const tag_t& tag : input_tags(count))
            for (const auto which : { link_schedule::channel, link_schedule::precoder })
                if (pmt::eq(tag.key, d_keys[which]))
                    log_refusal("a tag", [&] {
                        d_schedule.change_at(tag.offset - nitems_read(0), which, tag.value);
                    });
    }

    //! Says so once for each run of symbols that cannot be received.
    void report_gaps(const kernel::array_link* links, size_t count)
    {
        for (size_t i = 0; i < count; ++i) {
            const bool is_known = links[i].channel && (links[i].precoder || !d_has_others);
            if (!is_known && d_was_known)
                d_logger->error("no {} yet, so the output is zero from symbol {} until one arrives",
                                links[i].channel ? "precoder" : "channel",
                                nitems_read(0) + i);
            d_was_known = is_known;
        }
    }

    const bool d_has_others;
    const std::array<pmt::pmt_t, 2> d_keys{ pmt::mp("channel"), pmt::mp("precoder") };
    link_schedule d_schedule;
    bool d_was_known = true;
    std::atomic<uint64_t> d_iterations_run{ 0 };
};

} // namespace

mcnc_receiver_vcvc::sptr mcnc_receiver_vcvc::make(const kernel::mcnc_settings& settings)
{
    settings.array.checked();
    return gnuradio::make_block_sptr<mcnc_impl>(settings);
}

} // namespace gr::declip
