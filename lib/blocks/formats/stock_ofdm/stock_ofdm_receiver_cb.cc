// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/core/block_base.h"
#include "blocks/core/live.h"
#include "kernel/receivers/misfit/packet_monitor.h"

#include <gnuradio/declip/burst_blocks.h>

#include <deque>

namespace gr::declip {
namespace {

using kernel::stock_ofdm_settings;

class stock_ofdm_receiver_impl : public block_base<stock_ofdm_receiver_cb>
{
public:
    stock_ofdm_receiver_impl(const stock_ofdm_settings& settings,
                             const std::string& length_key,
                             const std::string& number_key)
        : gr::block("stock_ofdm_receiver_cb", streams_of<gr_complex>(), streams_of<uint8_t>()),
          d_kernel(settings),
          d_fft_len(settings.fft_len),
          d_length_key(pmt::mp(length_key)),
          d_number_key(pmt::mp(number_key))
    {
        set_tag_propagation_policy(TPP_DONT);
        add_command("amplifier", [this](const pmt::pmt_t& value) {
            set_amplifier(messages::to_amplifier("amplifier", value), false);
        });
        add_command("iterations", messages::to_int, &stock_ofdm_receiver_cb::set_iterations);
        request_batch(batch_of(1));
    }

    void set_amplifier(kernel::amplifier::sptr amplifier, bool learns) override
    {
        d_kernel.change([&](stock_ofdm_settings& settings) {
            settings.amplifier = amplifier;
            settings.learns_amplifier = learns;
        });
        d_monitor.restart();
    }
    void set_iterations(int value) override
    {
        d_kernel.set(&stock_ofdm_settings::iterations, value);
    }

    // One sample stays unconsumed while bytes wait, or the end of the stream would strand them.
    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        size_t taken = 1;
        if (d_bytes.empty()) {
            taken = std::min<size_t>(available[0], batch_of(1));
            demodulate(static_cast<const gr_complex*>(in[0]), taken);
        }
        const size_t count = std::min<size_t>(room, d_bytes.size());
        std::copy_n(d_bytes.begin(), count, static_cast<uint8_t*>(out[0]));
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + count);
        for (; !d_tags.empty() && d_tags.front().offset < nitems_written(0) + count;
             d_tags.pop_front())
            add_item_tag(0, d_tags.front());
        consume_each(d_bytes.empty() ? taken : taken - 1);
        return count;
    }

private:
    void demodulate(const gr_complex* in, size_t count)
    {
        for (const tag_t& tag : input_tags(count))
            d_upstream.push_back(tag);
        const auto demodulator = d_kernel.operator->();
        const int64_t shift = nitems_read(0) - demodulator->samples();
        demodulator->process(in, count, [&](const kernel::received_burst& burst) {
            if (const auto found = d_monitor.observe(burst))
                d_logger->warn("{}", found->text());
            if (burst.is_whole)
                queue(burst, burst.offset + shift);
        });
        drop_upstream_before(demodulator->pending_from() + shift);
    }

    void drop_upstream_before(int64_t sample)
    {
        while (!d_upstream.empty() && static_cast<int64_t>(d_upstream.front().offset) < sample)
            d_upstream.pop_front();
    }

    void queue(const kernel::received_burst& burst, int64_t start)
    {
        const uint64_t offset = nitems_written(0) + d_bytes.size();
        const auto add = [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            tag_t& tag = d_tags.emplace_back();
            tag.offset = offset;
            tag.key = key;
            tag.value = value;
        };
        add(d_length_key, pmt::from_long(burst.size));
        add(d_number_key, pmt::from_long(burst.number));
        add(pmt::mp("ofdm_sync_carr_offset"),
            pmt::from_long(2 * std::lround(burst.frequency_offset / 2)));
        // Tags from about the frame's start go with its packet. A transmitter's length is stale.
        drop_upstream_before(start - d_fft_len);
        for (const tag_t& tag : d_upstream)
            if (static_cast<int64_t>(tag.offset) < start + d_fft_len &&
                !pmt::eq(tag.key, d_length_key) && !pmt::eq(tag.key, d_number_key))
                add(tag.key, tag.value);
        d_bytes.insert(d_bytes.end(), burst.bytes, burst.bytes + burst.size);
    }

    live<kernel::stock_ofdm_demodulator> d_kernel;
    kernel::packet_monitor d_monitor;
    const int d_fft_len;
    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_number_key;
    std::deque<uint8_t> d_bytes;
    std::deque<tag_t> d_tags;     //!< Those of the bytes that wait.
    std::deque<tag_t> d_upstream; //!< The input's, until no frame can start near them any more.
};

} // namespace

stock_ofdm_receiver_cb::sptr stock_ofdm_receiver_cb::make(const stock_ofdm_settings& settings,
                                                          const std::string& packet_length_tag_key,
                                                          const std::string& packet_num_tag_key)
{
    return gnuradio::make_block_sptr<stock_ofdm_receiver_impl>(
        settings, packet_length_tag_key, packet_num_tag_key);
}

} // namespace gr::declip
