// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/canceller_vcvc.h>

#include "blocks/core/channel_base.h"

#include <atomic>

namespace gr::declip {
namespace {

size_t llr_len_of(const frame_layout& layout, const canceller_ports& ports)
{
    const int least = layout.max_bits();
    return require_range("llr_len", ports.llr_len.value_or(least), least, 1 << 26);
}

bool takes_noise(const canceller_ports& ports)
{
    if (ports.second_input != "channel" && ports.second_input != "noise")
        refuse("second_input is '", ports.second_input, R"('; it must be "channel" or "noise")");
    return ports.second_input == "noise";
}

//! A row of carriers, and an optional second stream with items of `second_size` bytes.
io_signature::sptr row_and(const frame_layout& layout, size_t second_size)
{
    const int row_size = layout.grid().size() * sizeof(gr_complex);
    return io_signature::makev(1, 2, { row_size, static_cast<int>(second_size) });
}

pmt::pmt_t to_dictionary(const kernel::frame_canceller_report& report)
{
    pmt::pmt_t out = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        out = pmt::dict_add(out, pmt::mp(key), value);
    };
    add("iterations", pmt::from_uint64(report.iterations));
    add("changed_symbols", pmt::from_uint64(report.changed_symbols));
    add("symbols", pmt::from_uint64(report.symbols));
    add("model_fft_len", pmt::from_long(report.model_fft_len));
    add("phase_deg", pmt::from_double(report.phase_deg));
    add("gain_db", pmt::from_double(report.gain_db));
    add("drive_db", pmt::from_double(report.drive_db));
    add("ibo_db", pmt::from_double(report.ibo_db));
    add("evm_after_db", pmt::from_double(report.evm_after_db));
    add("evm_before_db", pmt::from_double(report.evm_before_db));
    add("cancelling", pmt::from_bool(report.cancelling));
    add("state", pmt::mp(report.state));
    return out;
}

/*!
 * The kernel has a state that every symbol changes, so it cannot be swapped as `live` does. work()
 * holds a lock for a few symbols at a time, and setters build a new kernel before they take it.
 */
class canceller_impl final : public channel_base<block_base<canceller_vcvc>>
{
    using settings_type = kernel::frame_canceller_settings;
    static constexpr size_t symbols_a_turn = 16;

public:
    canceller_impl(const settings_type& settings, const canceller_ports& ports, size_t carriers)
        : gr::sync_block(
              "canceller_vcvc",
              row_and(*settings.layout, carriers * sizeof(float) * (takes_noise(ports) ? 1 : 2)),
              row_and(*settings.layout, llr_len_of(*settings.layout, ports) * sizeof(float))),
          channel_base(carriers, long_batch_of(carriers, 1), ports.channel_tag),
          d_carriers(carriers),
          d_llr_len(llr_len_of(*settings.layout, ports)),
          d_takes_noise(takes_noise(ports)),
          d_report_interval(require_range("report_interval", ports.report_interval, 1, 1 << 30)),
          d_frame_tag(pmt::mp(ports.frame_tag)),
          d_layout_tag(pmt::mp(ports.layout_tag)),
          d_kernel(std::make_unique<kernel::frame_canceller>(settings))
    {
        // Input 1 often comes from the same source as input 0, and would double every tag.
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_report_port);
        message_port_register_out(d_amplifier_port);
        add_command("layout", messages::to_layout, &canceller_vcvc::set_layout);
        add_vector_port("layout");
        add_command("amplifier", [this](const pmt::pmt_t& value) {
            const bool learns = pmt::is_null(value) || pmt::eq(value, pmt::mp("learn"));
            set_amplifier(learns ? nullptr : messages::to_amplifier("amplifier", value));
        });
        add_command("method", messages::to_word, &canceller_vcvc::set_method);
        add_command("iterations", messages::to_int, &canceller_vcvc::set_iterations);
        add_command("reset", [this](const pmt::pmt_t&) { reset(); });
    }

    bool check_topology(int, int outputs) override
    {
        d_gives_llrs = outputs > 1;
        check_bits(*layout());
        return true;
    }

    frame_layout::sptr layout() const override
    {
        const auto lock = take_turn();
        return d_next_layout ? d_next_layout : d_kernel->settings().layout;
    }

    void set_layout(frame_layout::sptr layout) override
    {
        const auto lock = take_turn();
        queue_layout(std::move(layout));
    }

    kernel::amplifier::sptr amplifier() const override { return report().amplifier; }

    void set_amplifier(kernel::amplifier::sptr amplifier) override
    {
        restart([&](settings_type& settings) { settings.amplifier = amplifier; });
    }

    void set_method(const std::string& method) override
    {
        restart([&](settings_type& settings) { settings.method = method; });
    }

    void set_iterations(std::optional<int> iterations) override
    {
        restart([&](settings_type& settings) { settings.iterations = iterations; });
    }

    void reset() override
    {
        restart([](settings_type&) {});
    }

    kernel::frame_canceller_report report() const override
    {
        const auto lock = take_turn();
        return d_kernel->report();
    }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const size_t count = within_batch(available);
        const gr_complex* const* taps =
            in.size() > 1 && d_takes_noise ? nullptr : channels(in, count);
        const std::vector<tag_t>& tags = input_tags(count);
        auto tag = tags.begin();
        auto lock = take_turn();
        for (size_t i = 0; i < count; ++i) {
            kernel::frame_canceller::extras more;
            more.channel = taps ? taps[i] : nullptr;
            more.noise = taps ? nullptr : static_cast<const float*>(in[1]) + i * d_carriers;
            more.llrs = out.size() > 1 ? static_cast<float*>(out[1]) + i * d_llr_len : nullptr;

            if (i % symbols_a_turn == symbols_a_turn - 1) {
                lock.unlock();
                lock = take_turn();
            }
            bool starts_frame = false;
            for (; tag != tags.end() && tag->offset == nitems_read(0) + i; ++tag)
                starts_frame |= read_tag(*tag, out.size());
            if (starts_frame)
                d_kernel->start_frame();
            if (d_next_layout && d_kernel->row() == 0)
                d_kernel->set_layout(std::exchange(d_next_layout, nullptr));
            const size_t bits =
                d_kernel->process(static_cast<const gr_complex*>(in[0]) + i * d_carriers,
                                  static_cast<gr_complex*>(out[0]) + i * d_carriers,
                                  more);
            if (more.llrs)
                std::fill(more.llrs + bits, more.llrs + d_llr_len, 0.0f);
            if (++d_symbols % d_report_interval == 0)
                publish();
        }
        return count;
    }

private:
    //! Locks the kernel. The gate lets a waiting thread in before work() can take the lock again.
    std::unique_lock<std::mutex> take_turn() const
    {
        const std::lock_guard gate(d_gate);
        return std::unique_lock(d_mutex);
    }

    void check_bits(const frame_layout& layout) const
    {
        if (d_gives_llrs && layout.max_bits() > d_llr_len)
            refuse("layout has ",
                   layout.max_bits(),
                   " bits in a symbol; it must have at most llr_len, which is ",
                   d_llr_len);
    }

    void queue_layout(frame_layout::sptr layout)
    {
        d_kernel->check_layout(layout);
        check_bits(*layout);
        d_next_layout = std::move(layout);
    }

    //! Passes a tag on and takes up a layout in it. Returns whether it starts a frame.
    bool read_tag(const tag_t& tag, size_t outputs)
    {
        for (size_t port = 0; port < outputs; ++port)
            add_item_tag(port, tag);
        bool starts_frame = pmt::eq(tag.key, d_frame_tag);
        if (pmt::eq(tag.key, d_layout_tag))
            log_refusal("a tag", [&] {
                queue_layout(messages::to_layout("layout", tag.value));
                starts_frame = true;
            });
        return starts_frame;
    }

    //! Making a message allocates, so none is made for a port that nothing listens to.
    void publish()
    {
        const auto is_heard = [&](const pmt::pmt_t& port) {
            return !pmt::is_null(message_subscribers(port));
        };
        if (!is_heard(d_report_port) && !is_heard(d_amplifier_port))
            return;
        const kernel::frame_canceller_report found = d_kernel->report();
        message_port_pub(d_report_port, to_dictionary(found));
        if (found.amplifier)
            message_port_pub(d_amplifier_port,
                             pmt::cons(d_amplifier_port, pmt::make_any(found.amplifier)));
    }

    //! Swaps in a kernel with edited settings, at the same row of the same layout.
    template <class Edit>
    void restart(Edit edit)
    {
        const std::lock_guard one_at_a_time(d_restarting);
        auto lock = take_turn();
        settings_type settings = d_kernel->settings();
        lock.unlock();
        edit(settings);
        auto other = std::make_unique<kernel::frame_canceller>(std::move(settings));
        lock = take_turn();
        other->set_layout(d_kernel->settings().layout);
        other->set_row(d_kernel->row());
        d_kernel.swap(other);
        lock.unlock();
    }

    const size_t d_carriers, d_llr_len;
    const bool d_takes_noise;
    const uint64_t d_report_interval;
    const pmt::pmt_t d_frame_tag, d_layout_tag;
    const pmt::pmt_t d_report_port = pmt::mp("report"), d_amplifier_port = pmt::mp("amplifier");
    std::atomic<bool> d_gives_llrs{ false };
    uint64_t d_symbols = 0;

    std::mutex d_restarting;
    mutable std::mutex d_gate, d_mutex;
    std::unique_ptr<kernel::frame_canceller> d_kernel;
    frame_layout::sptr d_next_layout; //!< Waits for the start of a frame.
};

} // namespace

canceller_vcvc::sptr canceller_vcvc::make(const kernel::frame_canceller_settings& settings,
                                          const canceller_ports& ports)
{
    const size_t carriers = require_object("layout", settings.layout)->grid().size();
    return gnuradio::make_block_sptr<canceller_impl>(settings, ports, carriers);
}

} // namespace gr::declip
