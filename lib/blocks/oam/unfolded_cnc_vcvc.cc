// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/unfolded_cnc_vcvc.h>

#include "blocks/core/block_base.h"
#include "blocks/core/live.h"
#include "blocks/core/model_watch.h"

#include <atomic>

namespace gr::declip {
namespace {

/*!
 * An equaliser may tag every frame with a new channel. So work() splits its input at those tags and
 * applies them to the running kernel, which allocates nothing. They are not settings, and are lost
 * when a setter swaps the kernel. The scheduler passes all tags on.
 */
class unfolded_cnc_impl : public block_base<unfolded_cnc_vcvc>
{
    using settings = kernel::unfolded_settings;

public:
    unfolded_cnc_impl(const settings& given, size_t modes)
        : gr::sync_block(
              "unfolded_cnc_vcvc", streams_of<gr_complex>(modes), streams_of<gr_complex>(modes)),
          d_kernel(given),
          d_modes(modes),
          d_tagged_gains(modes * modes),
          d_watch(modes, long_batch_of(modes, 1))
    {
        d_watch.follow(d_kernel);
        request_batch(long_batch_of(modes, 1));
        add_command("model", messages::to_unfolded_model, &unfolded_cnc_vcvc::set_model);
        add_command(
            "noise_variance", messages::to_optional_double, &unfolded_cnc_vcvc::set_noise_variance);
        add_command("search", messages::to_bool, &unfolded_cnc_vcvc::set_search);
        add_vector_input("mode_gains", &unfolded_cnc_vcvc::set_mode_gains);
    }

    void set_model(kernel::unfolded_model::sptr model) override
    {
        if (require_object("model", model)->modes() != static_cast<int>(d_modes))
            refuse("model is for ", model->modes(), " modes; it must be for the block's ", d_modes);
        d_kernel.set(&settings::model, model);
    }

    void set_mode_gains(const std::vector<gr_complex>& gains) override
    {
        d_kernel.set(&settings::mode_gains, gains);
    }
    void set_noise_variance(std::optional<double> value) override
    {
        d_kernel.set(&settings::noise_variance, value);
    }
    bool search() const override { return d_kernel->settings().search; }
    void set_search(bool search) override { d_kernel.set(&settings::search, search); }
    uint64_t vectors_searched() const override { return d_searched; }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        d_watch.check_with_taps(*d_logger, in[0], count, nitems_read(0), nullptr);
        size_t done = 0;
        const auto receive_until = [&](size_t end) {
            d_searched += d_kernel->process(static_cast<const gr_complex*>(in[0]) + done * d_modes,
                                            static_cast<gr_complex*>(out[0]) + done * d_modes,
                                            end - done);
            done = end;
        };
        for (const tag_t& tag : input_tags(count))
            if (pmt::eq(tag.key, d_gains_key) || pmt::eq(tag.key, d_noise_key)) {
                receive_until(tag.offset - nitems_read(0));
                log_refusal("a tag", [&] { apply_tag(tag); });
            }
        receive_until(count);
        return count;
    }

private:
    void apply_tag(const tag_t& tag)
    {
        if (pmt::eq(tag.key, d_noise_key))
            return d_kernel->use_noise_variance(
                messages::to_optional_double("noise_variance", tag.value));
        const size_t length = messages::vector_length("mode_gains", tag.value);
        // A vector too long for the buffer is not copied. The kernel refuses it by its length
        // alone, without reading it.
        if (length <= d_tagged_gains.size())
            messages::copy_vector("mode_gains", tag.value, d_tagged_gains.data());
        d_kernel->use_mode_gains(d_tagged_gains.data(), length);
    }

    live<kernel::unfolded_receiver> d_kernel;
    const size_t d_modes;
    const pmt::pmt_t d_gains_key = pmt::mp("mode_gains"), d_noise_key = pmt::mp("noise_variance");
    std::vector<gr_complex> d_tagged_gains; //!< A tag's gains, with room for a whole matrix.
    std::atomic<uint64_t> d_searched{ 0 };
    model_watch d_watch;
};

} // namespace

unfolded_cnc_vcvc::sptr unfolded_cnc_vcvc::make(const kernel::unfolded_settings& settings)
{
    return gnuradio::make_block_sptr<unfolded_cnc_impl>(
        settings, require_object("model", settings.model)->modes());
}

} // namespace gr::declip
