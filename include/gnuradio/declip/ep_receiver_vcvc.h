// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/ep_receiver.h>
#include <gnuradio/declip/receivers.h>

namespace gr::declip {

/*!
 * \brief Expectation propagation, for a memoryless amplifier.
 *
 * The optional second output has a vector for each symbol: ln(P(1) / P(0)) for each bit of its data
 * carriers. So a new constellation must have as many points as the one before.
 *
 * Further `cmd` key: noise_variance, where nil has the block estimate it.
 */
class DECLIP_API ep_receiver_vcvc : public receiver_block
{
public:
    using sptr = std::shared_ptr<ep_receiver_vcvc>;

    static sptr make(const kernel::ep_settings& settings,
                     const std::string& channel_tag = "channel");

    virtual std::optional<double> noise_variance() const = 0;
    virtual void set_noise_variance(std::optional<double> noise_variance) = 0;
};

} // namespace gr::declip
