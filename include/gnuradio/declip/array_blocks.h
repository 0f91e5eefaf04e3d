// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/array_transmitter.h>
#include <gnuradio/declip/kernel/mcnc_receiver.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief A block that runs an array's distortion model. kernel/array_settings.h has the shapes.
 *
 * `cmd` keys: amplifier, ibo_db, precoder.
 */
class DECLIP_API array_block : virtual public gr::sync_block
{
public:
    virtual kernel::array_settings array() const = 0;

    //! One model for all antennas, or one for each.
    virtual void set_amplifier(std::vector<kernel::amplifier::sptr> amplifiers) = 0;
    virtual void set_ibo_db(double ibo_db) = 0;
    virtual void set_precoder(const std::vector<gr_complex>& precoder) = 0;
};

/*!
 * \brief A stream of symbols for each user, to a stream of distorted carriers for each antenna.
 *
 * A precoder may also come on the `precoder` port.
 */
class DECLIP_API array_clip_filter_vcvc : public array_block
{
public:
    using sptr = std::shared_ptr<array_clip_filter_vcvc>;

    static sptr make(const kernel::array_settings& array, const std::vector<gr_complex>& precoder);
};

/*!
 * \brief Cancels the distortion of a precoded array in unequalised carriers.
 *
 * The channel, and a precoder where it is not MRT, come by setter, on the `channel` and
 * `precoder` ports, in tags of those names, or on two optional inputs. With several users, an
 * input of the other users' symbols comes before those two. Until the block has a channel it
 * logs an error and outputs zeros.
 *
 * Further `cmd` keys: channel, constellation, iterations, threads, model_error_db.
 */
class DECLIP_API mcnc_receiver_vcvc : public array_block
{
public:
    using sptr = std::shared_ptr<mcnc_receiver_vcvc>;

    static sptr make(const kernel::mcnc_settings& settings);

    //! An empty channel is none, and an empty precoder is MRT.
    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;
    //! Changes both at the same symbol.
    virtual void set_link(const std::vector<gr_complex>& channel,
                          const std::vector<gr_complex>& precoder) = 0;

    virtual void set_constellation(const digital::constellation_sptr& constellation) = 0;
    virtual void set_model_error_db(double model_error_db) = 0;

    virtual int iterations() const = 0;
    virtual void set_iterations(int iterations) = 0;

    virtual int threads() const = 0;
    virtual void set_threads(int threads) = 0;

    //! The iterations run so far, over all symbols.
    virtual uint64_t iterations_run() const = 0;
    //! The transform pairs of an iteration, for the last symbol so far.
    virtual size_t groups() const = 0;
};

} // namespace gr::declip
