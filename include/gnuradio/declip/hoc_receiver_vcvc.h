// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/hoc.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief Higher-order combining: each soft symbol is a trained polynomial of the carriers.
 *
 * The input is whatever the model was trained on. Given a channel, in any of receiver_block's ways,
 * the block divides by it first, as LC-HOC needs. A tag named `model` replaces the model from its
 * item on, and is not passed on.
 *
 * `cmd` keys: model, channel.
 */
class DECLIP_API hoc_receiver_vcvc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<hoc_receiver_vcvc>;

    static sptr make(kernel::hoc_model::sptr model, const std::string& channel_tag = "channel");

    virtual kernel::hoc_model::sptr model() const = 0;
    //! It must have as many carriers as the one before.
    virtual void set_model(kernel::hoc_model::sptr model) = 0;

    virtual std::vector<gr_complex> channel() const = 0;
    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;
};

} // namespace gr::declip
