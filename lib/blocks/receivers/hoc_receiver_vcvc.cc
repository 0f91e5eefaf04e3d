// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/hoc_receiver_vcvc.h>

#include "blocks/core/channel_base.h"
#include "blocks/core/model_watch.h"

namespace gr::declip {
namespace {

using model_ptr = kernel::hoc_model::sptr;

//! The kernel is only working memory and takes the model with each call. So a new model is a swap
//! of a pointer under a lock, and work() can split its input at each `model` tag.
class hoc_impl : public channel_base<block_base<hoc_receiver_vcvc>>
{
public:
    hoc_impl(const model_ptr& model, size_t carriers, const std::string& channel_tag)
        : gr::sync_block("hoc_receiver_vcvc",
                         streams_of<gr_complex>(carriers, 2),
                         streams_of<gr_complex>(carriers)),
          channel_base(carriers, batch_of(carriers), channel_tag),
          d_carriers(carriers),
          d_kernel(carriers),
          d_model(model),
          d_watch(carriers, batch_of(carriers))
    {
        d_watch.set(kernel::model_of(model));
        // work() passes the tags on itself, so as to leave out the models.
        set_tag_propagation_policy(TPP_DONT);
        add_command("model", messages::to_hoc_model, &hoc_receiver_vcvc::set_model);
    }

    model_ptr model() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_model;
    }

    void set_model(model_ptr model) override
    {
        const std::lock_guard one_at_a_time(d_setting);
        swap_in(model);
        d_watch.set(kernel::model_of(model));
    }

    void set_channel(const std::vector<gr_complex>& channel) override
    {
        channel_base::set_channel(channel);
        d_watch.channel_was_set();
    }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const size_t count = within_batch(available);
        const gr_complex* const* taps = channels(in, count);
        size_t done = 0;
        const auto run_until = [&](size_t end) {
            const gr_complex* received = static_cast<const gr_complex*>(in[0]) + done * d_carriers;
            d_watch.check_with_taps(*d_logger, received, end - done, 0, taps + done);
            d_kernel.process(*model(),
                             received,
                             static_cast<gr_complex*>(out[0]) + done * d_carriers,
                             end - done,
                             taps + done);
            done = end;
        };
        for (const tag_t& tag : input_tags(count)) {
            if (!pmt::eq(tag.key, d_key)) {
                add_item_tag(0, tag);
                continue;
            }
            run_until(tag.offset - nitems_read(0));
            log_refusal("a tag", [&] {
                swap_in(messages::to_hoc_model("model", tag.value));
                // A tag's model comes with the stream that it was trained on, and is not checked.
                d_watch.pause();
            });
        }
        run_until(count);
        return count;
    }

private:
    void swap_in(model_ptr model)
    {
        const size_t carriers = require_object("model", model)->carriers().size();
        if (carriers != d_carriers)
            refuse("model is for ", carriers, " carriers; it must be for ", d_carriers);
        const std::lock_guard lock(d_mutex);
        d_model.swap(model);
    }

    const size_t d_carriers;
    const pmt::pmt_t d_key = pmt::mp("model");
    kernel::hoc_receiver d_kernel;
    mutable std::mutex d_mutex; //!< Guards d_model.
    model_ptr d_model;
    std::mutex d_setting; //!< Held for the whole of set_model().
    model_watch d_watch;
};

} // namespace

hoc_receiver_vcvc::sptr hoc_receiver_vcvc::make(model_ptr model, const std::string& channel_tag)
{
    const size_t carriers = require_object("model", model)->carriers().size();
    return gnuradio::make_block_sptr<hoc_impl>(model, carriers, channel_tag);
}

} // namespace gr::declip
