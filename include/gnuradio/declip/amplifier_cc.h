// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/amplifier.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief Passes samples through an amplifier model.
 *
 * A model that looks ahead delays the stream and its tags by that many samples.
 * `cmd` keys: amplifier, ibo_db.
 */
class DECLIP_API amplifier_cc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<amplifier_cc>;

    static sptr make(kernel::amplifier::sptr amplifier);

    virtual kernel::amplifier::sptr amplifier() const = 0;
    virtual void set_amplifier(kernel::amplifier::sptr amplifier) = 0;
    virtual void set_ibo_db(double ibo_db) = 0;
};

} // namespace gr::declip
