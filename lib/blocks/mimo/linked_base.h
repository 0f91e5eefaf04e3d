// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/core/model_watch.h"
#include "blocks/mimo/array_base.h"
#include "blocks/mimo/link_schedule.h"
#include "kernel/receivers/array_path.h"

namespace gr::declip {

//! The inputs of an array's receiver: the received carriers, the other users' symbols if there are
//! several users, and then optionally the channel and the precoder.
inline io_signature::sptr inputs_of(const kernel::array_settings& array)
{
    std::vector<size_t> lengths{ array.grid.size(), array.channel_size(), array.precoder_size() };
    if (array.users > 1)
        lengths.insert(lengths.begin() + 1, (array.users - 1) * array.grid.size());
    std::vector<int> sizes;
    for (const size_t length : lengths)
        sizes.push_back(length * sizeof(gr_complex));
    return io_signature::makev(sizes.size() - 2, sizes.size(), sizes);
}

/*!
 * The base of the iterative receivers behind an array: MCNC and the coded receiver.
 *
 * The "link" is the channel and the precoder. It comes by setter, message, tag or input stream, and
 * may change with every symbol. So it lives in a link_schedule, and changing it does not rebuild
 * the kernel, as the other setters do.
 */
template <class Interface, class Kernel>
class linked_base : public array_base<Interface, Kernel>
{
    using values = std::vector<gr_complex>;

public:
    using settings_type = typename live<Kernel>::settings_type;

    void set_channel(const values& channel) override { set_parts(&channel, nullptr); }
    void set_precoder(const values& precoder) override { set_parts(nullptr, &precoder); }
    void set_link(const values& channel, const values& precoder) override
    {
        set_parts(&channel, &precoder);
    }

    int iterations() const override { return this->d_kernel->settings().iterations; }
    void set_iterations(int value) override
    {
        this->d_kernel.set(&settings_type::iterations, value);
    }

    int threads() const override { return this->d_kernel->settings().threads; }
    void set_threads(int value) override { this->d_kernel.set(&settings_type::threads, value); }

    uint64_t iterations_run() const override { return d_iterations_run; }

protected:
    //! `max_symbols` is the most symbols in one call. With `needs_channel`, symbols that lack a
    //! link are reported in the log.
    linked_base(const settings_type& settings, size_t max_symbols, bool needs_channel)
        : array_base<Interface, Kernel>(settings),
          d_has_others(settings.array.users > 1),
          d_needs_channel(needs_channel),
          d_schedule(settings.array, max_symbols),
          d_carriers(settings.array.grid.size()),
          d_users(settings.array.users),
          d_watch(d_carriers, max_symbols)
    {
        d_watch.follow(this->d_kernel);
        this->add_vector_input("channel", &Interface::set_channel);
        this->add_command(
            "constellation", messages::to_constellation, &Interface::set_constellation);
        this->add_command("iterations", messages::to_int, &Interface::set_iterations);
        this->add_command("threads", messages::to_int, &Interface::set_threads);
    }

    size_t max_symbols() const { return d_schedule.max_symbols(); }

    //! The link of each of the next `count` symbols, at most max_symbols(). Call it once in each
    //! work(), as it also shows the symbols to the model_watch. The result is valid until the next
    //! call.
    const kernel::array_link* links(const gr_vector_const_void_star& in, size_t count)
    {
        d_schedule.begin();
        for (const tag_t& tag : this->input_tags(count))
            for (const auto which : { link_schedule::channel, link_schedule::precoder })
                if (pmt::eq(tag.key, d_keys[which]))
                    this->log_refusal("a tag", [&] {
                        d_schedule.change_at(tag.offset - this->nitems_read(0), which, tag.value);
                    });
        const auto input = [&](size_t port) {
            return port < in.size() ? static_cast<const gr_complex*>(in[port]) : nullptr;
        };
        const kernel::array_link* found =
            d_schedule.finish(count, { input(1 + d_has_others), input(2 + d_has_others) });
        if (d_needs_channel)
            report_gaps(found, count);
        d_watch.check(*this->d_logger, in[0], count, this->nitems_read(0), [&](size_t i) {
            kernel::symbol_channel channel = kernel::channel_of(found[i]);
            if (d_has_others)
                channel.other_users = input(1) + i * (d_users - 1) * d_carriers;
            return channel;
        });
        return found;
    }

    //! Whether input 1 has other users' symbols, which moves the link's inputs up by one.
    const bool d_has_others;
    std::atomic<uint64_t> d_iterations_run{ 0 };

private:
    void set_parts(const values* channel, const values* precoder)
    {
        d_schedule.set(channel, precoder);
        d_watch.channel_was_set();
    }

    //! Logs one error at the start of each run of symbols that lack a channel or a precoder.
    void report_gaps(const kernel::array_link* links, size_t count)
    {
        for (size_t i = 0; i < count; ++i) {
            const bool is_known = links[i].channel && (links[i].precoder || !d_has_others);
            if (!is_known && d_was_known)
                this->d_logger->error(
                    "no {} yet, so the output is zero from symbol {} until one arrives",
                    links[i].channel ? "precoder" : "channel",
                    this->nitems_read(0) + i);
            d_was_known = is_known;
        }
    }

    const bool d_needs_channel;
    const std::array<pmt::pmt_t, 2> d_keys{ pmt::mp("channel"), pmt::mp("precoder") };
    link_schedule d_schedule;
    bool d_was_known = true;
    const size_t d_carriers, d_users;
    model_watch d_watch;
};

} // namespace gr::declip
