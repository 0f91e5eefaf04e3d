// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/distortion_block.h>
#include <gnuradio/declip/kernel/receiver.h>
#include <gnuradio/digital/constellation.h>

namespace gr::declip {

/*!
 * \brief A block that removes an amplifier's distortion from vectors of carriers.
 *
 * The input is not divided by the Bussgang gain; the output is on the constellation's scale.
 * Given a channel, the block equalises first. The optional second input gives one for each
 * symbol. Without it the latest from a tag, the `channel` port or set_channel() holds.
 *
 * Further `cmd` keys: constellation, iterations, threads, channel.
 */
class DECLIP_API receiver_block : public distortion_block
{
public:
    virtual void set_constellation(const digital::constellation_sptr& constellation) = 0;

    virtual int iterations() const = 0;
    virtual void set_iterations(int iterations) = 0;

    virtual int threads() const = 0;
    virtual void set_threads(int threads) = 0;

    //! One tap a carrier. Empty means that the input is already equalised.
    virtual std::vector<gr_complex> channel() const = 0;
    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;

    //! The iterations run so far, over all symbols. A symbol stops when it has settled.
    virtual uint64_t iterations_run() const = 0;
};

//! A receiver that cancels from hard decisions. Further `cmd` keys: scheme, hoc.
class DECLIP_API cancelling_block : public receiver_block
{
public:
    //! Decides on whole vectors of index modulation, until a constellation is set.
    virtual void set_scheme(kernel::index_scheme::sptr scheme) = 0;

    //! A model that makes the first estimate from the equalised input, or null.
    virtual void set_hoc(kernel::hoc_model::sptr hoc) = 0;
};

//! Clipping noise cancellation, for any amplifier.
class DECLIP_API cnc_receiver_vcvc : public cancelling_block
{
public:
    using sptr = std::shared_ptr<cnc_receiver_vcvc>;

    static sptr make(const carrier_grid& grid,
                     const digital::constellation_sptr& constellation,
                     kernel::amplifier::sptr amplifier,
                     int iterations = 8,
                     int threads = 1,
                     const kernel::receiver_options& options = {},
                     const std::string& channel_tag = "channel");
    static sptr make(kernel::receiver_settings settings,
                     const std::string& channel_tag = "channel");
};

//! Decision-aided reconstruction, for an amplifier with a saturation level.
class DECLIP_API dar_receiver_vcvc : public cancelling_block
{
public:
    using sptr = std::shared_ptr<dar_receiver_vcvc>;

    static sptr make(const carrier_grid& grid,
                     const digital::constellation_sptr& constellation,
                     kernel::amplifier::sptr amplifier,
                     int iterations = 8,
                     int threads = 1,
                     const kernel::receiver_options& options = {},
                     const std::string& channel_tag = "channel");
    static sptr make(kernel::receiver_settings settings,
                     const std::string& channel_tag = "channel");
};

} // namespace gr::declip
