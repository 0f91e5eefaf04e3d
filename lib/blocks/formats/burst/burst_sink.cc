// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/core/block_base.h"
#include "blocks/core/live.h"
#include "blocks/formats/burst/stream_clock.h"
#include "kernel/receivers/misfit/packet_monitor.h"

#include <gnuradio/declip/burst_blocks.h>

#include <algorithm>
#include <atomic>
#include <mutex>

namespace gr::declip {
namespace {

using kernel::burst_demodulator_settings;
using kernel::burst_statistics;

//! Returns 0 for a rate that is not known, so that it fits an atomic.
double checked_rate(std::optional<double> rate_hz)
{
    return rate_hz ? require_range("sample_rate_hz", *rate_hz, 1e-3, 1e12) : 0;
}

//! The statistics of two parts of a stream together.
burst_statistics joined(const burst_statistics& earlier, const burst_statistics& later)
{
    const int64_t samples = earlier.samples + later.samples;
    const double later_share = later.samples / std::max<double>(samples, 1);
    const auto mean = [&](double burst_statistics::* member) {
        return (1 - later_share) * earlier.*member + later_share * later.*member;
    };
    return { samples,
             mean(&burst_statistics::mean_power),
             std::max(earlier.peak_power, later.peak_power),
             mean(&burst_statistics::rail_share),
             earlier.preambles + later.preambles,
             earlier.headers + later.headers,
             earlier.mirrored_frames + later.mirrored_frames,
             earlier.out_of_range_preambles + later.out_of_range_preambles,
             (later.out_of_range_preambles ? later : earlier).out_of_range_offset_carriers };
}

class burst_sink_impl : public block_base<monitored_burst_sink>
{
public:
    burst_sink_impl(const burst_demodulator_settings& settings,
                    std::optional<double> sample_rate_hz)
        : gr::sync_block("burst_sink", streams_of<gr_complex>(), io_signature::make(0, 0, 0)),
          d_kernel(settings),
          d_rate_hz(checked_rate(sample_rate_hz))
    {
        for (const char* port : { "pdus", "before", "after" })
            message_port_register_out(pmt::mp(port));
        add_command("ibo_db", messages::to_double, &burst_sink::set_ibo_db);
        add_command("iterations", messages::to_int, &burst_sink::set_iterations);
        // The radio must have somewhere to write while a frame is decoded a second time.
        request_batch(long_batch_of(1, 1));
    }

    void set_settings(const burst_demodulator_settings& settings,
                      std::optional<double> sample_rate_hz) override
    {
        const double rate_hz = checked_rate(sample_rate_hz);
        d_kernel.change([&](burst_demodulator_settings& old) { old = settings; });
        d_rate_hz = rate_hz;
        d_monitor.restart();
    }
    void set_ibo_db(double ibo_db) override
    {
        d_kernel.change(
            [&](burst_demodulator_settings& settings) { settings.format.ibo_db = ibo_db; });
        d_monitor.restart();
    }
    void set_iterations(int value) override
    {
        d_kernel.set(&burst_demodulator_settings::iterations, value);
    }

    kernel::amplifier::sptr amplifier() const override { return d_kernel->amplifier(); }
    uint64_t packets_received() const override { return d_received; }
    uint64_t packets_damaged() const override { return d_damaged; }
    burst_statistics statistics() const override
    {
        const std::lock_guard lock(d_counting);
        return d_statistics;
    }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star&) override
    {
        const size_t count = std::min<size_t>(available, batch_of(1));
        std::vector<tag_t>& tags = input_tags(count);
        for (const tag_t& tag : tags)
            d_clock.take(tag);
        const auto demodulator = d_kernel.operator->();
        // A kernel that a setter has swapped in counts its samples from 0.
        d_shift = nitems_read(0) - demodulator->samples();
        d_fft_len = demodulator->settings().format.grid.fft_len();
        if (demodulator->samples() == 0)
            d_earlier_statistics = statistics();
        demodulator->process(static_cast<const gr_complex*>(in[0]), count, d_publish);
        d_clock.forget_before(demodulator->pending_from() + d_shift);
        const std::lock_guard lock(d_counting);
        d_statistics = joined(d_earlier_statistics, demodulator->statistics());
        return count;
    }

private:
    void publish(const kernel::received_burst& burst)
    {
        const pmt::pmt_t metadata = describe(burst);
        if (burst.index_in_frame == 0)
            watch_frame(burst, metadata);
        if (burst.is_whole)
            message_port_pub(pmt::mp("pdus"),
                             pmt::cons(metadata, pmt::init_u8vector(burst.size, burst.bytes)));
        ++(burst.is_whole ? d_received : d_damaged);
    }

    //! What is done once for a frame, however many packets share it.
    void watch_frame(const kernel::received_burst& burst, const pmt::pmt_t& metadata)
    {
        if (const auto found = d_monitor.observe(burst))
            d_logger->warn("{}", found->text());
        for (const auto& [port, points] : { std::pair(pmt::mp("before"), burst.before),
                                            std::pair(pmt::mp("after"), burst.after) })
            if (burst.points > 0 && !pmt::is_null(message_subscribers(port)))
                message_port_pub(port,
                                 pmt::cons(metadata, pmt::init_c32vector(burst.points, points)));
    }

    pmt::pmt_t describe(const kernel::received_burst& burst) const
    {
        pmt::pmt_t metadata = pmt::make_dict();
        const auto add = [&](const char* key, const pmt::pmt_t& value) {
            metadata = pmt::dict_add(metadata, pmt::mp(key), value);
        };
        const int64_t offset = burst.offset + d_shift;
        add("packet_num", pmt::from_long(burst.number));
        add("packets_in_frame", pmt::from_long(burst.packets_in_frame));
        add("index_in_frame", pmt::from_long(burst.index_in_frame));
        add("sample_offset", pmt::from_long(offset));
        add("crc_ok", pmt::from_bool(burst.is_whole));
        add("snr_db", pmt::from_double(burst.snr_db));
        add("evm_before_db", pmt::from_double(burst.evm_before_db));
        add("evm_after_db", pmt::from_double(burst.evm_after_db));
        add("frequency_offset_carriers", pmt::from_double(burst.frequency_offset));
        add("clock_offset_ppm", pmt::from_double(burst.clock_offset_ppm));
        add("misfit_db", pmt::from_double(burst.misfit_db));
        add("fell_back", pmt::from_bool(burst.has_fallen_back));
        add("iterations", pmt::from_double(burst.iterations));
        if (const double rate_hz = d_clock.rate_hz().value_or(d_rate_hz)) {
            add("frequency_offset_hz",
                pmt::from_double(burst.frequency_offset * rate_hz / d_fft_len));
            add("rx_time", d_clock.time_of(offset, rate_hz));
        }
        return metadata;
    }

    live<kernel::burst_demodulator> d_kernel;
    std::atomic<double> d_rate_hz;
    const kernel::burst_handler d_publish = [this](const auto& burst) { publish(burst); };
    stream_clock d_clock;
    kernel::packet_monitor d_monitor;
    int64_t d_shift = 0; //!< From the kernel's count of samples to the stream's.
    int d_fft_len = 0;
    std::atomic<uint64_t> d_received{ 0 };
    std::atomic<uint64_t> d_damaged{ 0 };
    burst_statistics d_earlier_statistics; //!< Those of the kernels that setters have replaced.
    burst_statistics d_statistics;         //!< The same with the present kernel's.
    mutable std::mutex d_counting;         //!< Guards d_statistics.
};

} // namespace

burst_sink::sptr burst_sink::make(const burst_demodulator_settings& settings,
                                  std::optional<double> sample_rate_hz)
{
    return monitored_burst_sink::make(settings, sample_rate_hz);
}

monitored_burst_sink::sptr monitored_burst_sink::make(const burst_demodulator_settings& settings,
                                                      std::optional<double> sample_rate_hz)
{
    return gnuradio::make_block_sptr<burst_sink_impl>(settings, sample_rate_hz);
}

} // namespace gr::declip
