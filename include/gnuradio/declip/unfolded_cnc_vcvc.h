// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/unfolded.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief Unfolded CNC: equalised vectors of modes to soft symbols.
 *
 * `cmd` keys: model, mode_gains, noise_variance, search. Tags named `mode_gains` and
 * `noise_variance` hold from their item until the next such tag or the next change of a setting.
 */
class DECLIP_API unfolded_cnc_vcvc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<unfolded_cnc_vcvc>;
    static sptr make(const kernel::unfolded_settings& settings);

    virtual void set_model(kernel::unfolded_model::sptr model) = 0;
    virtual void set_mode_gains(const std::vector<gr_complex>& mode_gains) = 0;
    virtual void set_noise_variance(std::optional<double> noise_variance) = 0;

    virtual bool search() const = 0;
    virtual void set_search(bool search) = 0;

    //! How many vectors have looked doubtful so far.
    virtual uint64_t vectors_searched() const = 0;
};

} // namespace gr::declip
