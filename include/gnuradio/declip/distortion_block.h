// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/distortion_settings.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief A block that runs the distortion model on vectors of carriers.
 *
 * `cmd` keys: amplifier, ibo_db, weights, rounds.
 */
class DECLIP_API distortion_block : virtual public gr::sync_block
{
public:
    virtual kernel::amplifier::sptr amplifier() const = 0;
    virtual void set_amplifier(kernel::amplifier::sptr amplifier) = 0;
    virtual void set_ibo_db(double ibo_db) = 0;

    //! Empty means all ones.
    virtual std::vector<gr_complex> weights() const = 0;
    virtual void set_weights(std::vector<gr_complex> weights) = 0;

    virtual int rounds() const = 0;
    virtual void set_rounds(int rounds) = 0;
};

} // namespace gr::declip
