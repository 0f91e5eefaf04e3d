// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/multipath_channel.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief Block Rayleigh fading and noise on vectors of carriers.
 *
 * The optional second output is each symbol's response, for a receiver's second input.
 * `cmd` keys: noise_power, symbols_per_fade.
 */
class DECLIP_API multipath_channel_vcvc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<multipath_channel_vcvc>;

    static sptr make(const kernel::multipath_settings& settings);

    virtual double noise_power() const = 0;
    virtual void set_noise_power(double noise_power) = 0;

    virtual int symbols_per_fade() const = 0;
    virtual void set_symbols_per_fade(int symbols_per_fade) = 0;
};

} // namespace gr::declip
