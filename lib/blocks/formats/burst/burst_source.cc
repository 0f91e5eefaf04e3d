// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/core/block_base.h"
#include "blocks/core/live.h"
#include "blocks/formats/burst/frame_queue.h"

#include <gnuradio/declip/burst_blocks.h>

#include <atomic>
#include <mutex>

namespace gr::declip {
namespace {

using kernel::burst_modulator_settings;

const burst_queue_settings& checked(const burst_queue_settings& queue)
{
    require_range("shared_frame_bytes", queue.shared_frame_bytes, 0, 1 << 16);
    require_range("sample_rate_hz", queue.sample_rate_hz.value_or(1), 1e-3, 1e12);
    require_range("max_queue_s", queue.max_queue_s.value_or(0), 0.0, 1e9);
    if (queue.max_queue_s && !queue.sample_rate_hz)
        refuse("max_queue_s is ", *queue.max_queue_s, "; it needs a link with a sample_rate_hz");
    return queue;
}

queue_drop to_drop(const char* name, const pmt::pmt_t& value)
{
    const std::string word = messages::to_word(name, value);
    if (word != "oldest" && word != "newest")
        refuse(name, " is '", word, "'; it must be oldest or newest");
    return word == "oldest" ? queue_drop::oldest : queue_drop::newest;
}

class burst_source_impl : public block_base<queued_burst_source>
{
public:
    burst_source_impl(const burst_modulator_settings& settings, const burst_queue_settings& queue)
        : gr::sync_block("burst_source", io_signature::make(0, 0, 0), streams_of<gr_complex>()),
          d_kernel(settings),
          d_queue_settings(checked(queue))
    {
        // PDUs wait here, because the runtime's queue drops what it holds beyond a few thousand.
        add_port("pdus", [this](const pmt::pmt_t& pdu) { take(pdu); });
        add_command("ibo_db", messages::to_double, &burst_source::set_ibo_db);
        add_command("peak", messages::to_double, &burst_source::set_peak);
        add_queue_command(
            "max_queue_s", messages::to_optional_double, &burst_queue_settings::max_queue_s);
        add_queue_command("drop", to_drop, &burst_queue_settings::drop);
        add_queue_command(
            "shared_frame_bytes", messages::to_int, &burst_queue_settings::shared_frame_bytes);
        request_batch(batch_of(1));
        d_burst.reserve(d_kernel->burst_len(settings.format.max_packet_bytes));
    }

    void set_settings(const burst_modulator_settings& settings) override
    {
        d_kernel.change([&](burst_modulator_settings& old) { old = settings; });
    }
    void set_ibo_db(double ibo_db) override
    {
        d_kernel.change(
            [&](burst_modulator_settings& settings) { settings.format.ibo_db = ibo_db; });
    }
    void set_peak(double peak) override { d_kernel.set(&burst_modulator_settings::peak, peak); }

    burst_queue_settings queue_settings() const override
    {
        const std::lock_guard lock(d_queue_mutex);
        return d_queue_settings;
    }
    void set_queue_settings(const burst_queue_settings& queue) override
    {
        const std::lock_guard lock(d_queue_mutex);
        d_queue_settings = checked(queue);
    }

    uint64_t packets_dropped() const override { return d_dropped; }
    uint64_t packets_sent() const override { return d_sent; }
    uint64_t packets_refused() const override { return d_refused; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        int written = 0;
        while (written < room && (d_next < d_burst.size() || start_burst(written))) {
            const size_t count = std::min<size_t>(room - written, d_burst.size() - d_next);
            std::copy_n(&d_burst[d_next], count, static_cast<gr_complex*>(out[0]) + written);
            written += count;
            if ((d_next += count) == d_burst.size()) {
                add_item_tag(0, nitems_written(0) + written - 1, d_end_key, pmt::PMT_T);
                d_sent += d_packets.size();
            }
        }
        return written;
    }

private:
    //! Makes the `cmd` key `key` set a member of the queue's settings.
    template <class Value>
    void add_queue_command(const char* key,
                           Value (*read)(const char*, const pmt::pmt_t&),
                           Value burst_queue_settings::* member)
    {
        add_command(key, [this, key, read, member](const pmt::pmt_t& value) {
            const std::lock_guard lock(d_queue_mutex);
            burst_queue_settings changed = d_queue_settings;
            changed.*member = read(key, value);
            d_queue_settings = checked(changed);
        });
    }

    void take(const pmt::pmt_t& pdu)
    {
        try {
            const size_t dropped = d_waiting.push(pdu, queue_settings(), *d_kernel.operator->());
            if (dropped > 0 && d_dropped.fetch_add(dropped) == 0)
                d_logger->warn("PDUs come faster than the link sends them, and the full queue "
                               "drops some; packets_dropped() counts them");
        } catch (const std::exception& error) {
            log_refused(error, 1);
        }
    }

    void log_refused(const std::exception& error, size_t packets)
    {
        d_logger->error("ignored a PDU: {}", error.what());
        d_refused += packets;
    }

    //! Modulates the next frame, and returns whether there was one.
    bool start_burst(int written)
    {
        while (!d_waiting.empty()) {
            const frame_queue::frame frame = d_waiting.pop();
            try {
                modulate(frame, nitems_written(0) + written);
                return true;
            } catch (const std::exception& error) {
                // The link has changed while the frame waited, and no longer takes its length.
                log_refused(error, frame.pdus.size());
            }
        }
        return false;
    }

    void modulate(const frame_queue::frame& frame, uint64_t offset)
    {
        const auto modulator = d_kernel.operator->();
        d_burst.resize(modulator->burst_len(frame.bytes));
        d_packets.clear();
        for (const pmt::pmt_t& pdu : frame.pdus)
            d_packets.push_back(packet_of(pdu));
        if (d_packets.size() == 1)
            modulator->modulate(d_packets[0].bytes, d_packets[0].size, d_number, d_burst.data());
        else
            modulator->modulate_shared(
                d_packets.data(), d_packets.size(), d_number, d_burst.data());
        d_number += d_packets.size();
        d_next = 0;

        add_item_tag(0, offset, d_start_key, pmt::PMT_T);
        add_item_tag(0, offset, d_length_key, pmt::from_long(d_burst.size()));
        for (const pmt::pmt_t& pdu : frame.pdus)
            for (const auto& [key, value] : tags_of(pdu))
                add_item_tag(0, offset, pmt::mp(key), value);
    }

    const pmt::pmt_t d_start_key = pmt::mp("tx_sob");
    const pmt::pmt_t d_end_key = pmt::mp("tx_eob");
    const pmt::pmt_t d_length_key = pmt::mp("packet_len");
    live<kernel::burst_modulator> d_kernel;
    mutable std::mutex d_queue_mutex; //!< Guards d_queue_settings.
    burst_queue_settings d_queue_settings;
    frame_queue d_waiting;
    //! The packets of d_burst. Their bytes are valid only while it is being modulated.
    std::vector<kernel::packet_view> d_packets;
    std::vector<gr_complex> d_burst;
    size_t d_next = 0; //!< The first sample of d_burst that has not been written out.
    uint16_t d_number = 0;
    std::atomic<uint64_t> d_sent{ 0 };
    std::atomic<uint64_t> d_refused{ 0 };
    std::atomic<uint64_t> d_dropped{ 0 };
};

} // namespace

burst_source::sptr burst_source::make(const burst_modulator_settings& settings)
{
    return queued_burst_source::make(settings, {});
}

queued_burst_source::sptr queued_burst_source::make(const burst_modulator_settings& settings,
                                                    const burst_queue_settings& queue)
{
    return gnuradio::make_block_sptr<burst_source_impl>(settings, queue);
}

} // namespace gr::declip
