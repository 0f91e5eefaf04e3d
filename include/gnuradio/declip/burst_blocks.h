// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/stock_ofdm.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief PDUs of bytes, on the port `pdus`, to bursts of samples.
 *
 * A burst has the tags `tx_sob` and `packet_len` on its first sample, and `tx_eob` on its last. The
 * PDU's metadata, such as `tx_time`, become tags on the first too.
 *
 * `cmd` keys: ibo_db, peak.
 */
class DECLIP_API burst_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<burst_source>;

    static sptr make(const kernel::burst_modulator_settings& settings);

    //! Each holds from the next burst on.
    virtual void set_settings(const kernel::burst_modulator_settings& settings) = 0;
    virtual void set_ibo_db(double ibo_db) = 0;
    virtual void set_peak(double peak) = 0;

    //! The packets that have been written whole, and those that were refused.
    virtual uint64_t packets_sent() const = 0;
    virtual uint64_t packets_refused() const = 0;
};

/*!
 * \brief Samples to PDUs of bytes, on the port `pdus`.
 *
 * The ports `before` and `after` give each frame's first points as a PDU, also if its CRC fails.
 *
 * `cmd` keys: ibo_db, iterations.
 */
class DECLIP_API burst_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<burst_sink>;

    //! A tag `rx_rate` takes the place of the sample rate.
    static sptr make(const kernel::burst_demodulator_settings& settings,
                     std::optional<double> sample_rate_hz = std::nullopt);

    //! Each costs the packet that is under way, and what was learned of the amplifier.
    virtual void set_settings(const kernel::burst_demodulator_settings& settings,
                              std::optional<double> sample_rate_hz) = 0;
    virtual void set_ibo_db(double ibo_db) = 0;
    virtual void set_iterations(int iterations) = 0;

    virtual kernel::amplifier::sptr amplifier() const = 0;
    //! The frames with a good CRC, and those with only a good header.
    virtual uint64_t packets_received() const = 0;
    virtual uint64_t packets_damaged() const = 0;
};

/*!
 * \brief The samples of digital.ofdm_tx to its bytes, with the tags that digital.ofdm_rx gives.
 *
 * `cmd` keys: amplifier, iterations.
 */
class DECLIP_API stock_ofdm_receiver_cb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stock_ofdm_receiver_cb>;

    static sptr make(const kernel::stock_ofdm_settings& settings,
                     const std::string& packet_length_tag_key,
                     const std::string& packet_num_tag_key);

    //! Each costs the packet that is under way.
    virtual void set_amplifier(kernel::amplifier::sptr amplifier, bool learns = false) = 0;
    virtual void set_iterations(int iterations) = 0;
};

} // namespace gr::declip
