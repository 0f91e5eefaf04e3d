// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/stock_ofdm.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

/*!
 * \brief Turns PDUs of bytes, on the message port `pdus`, into bursts of complex samples.
 *
 * It runs kernel::burst_modulator. A burst has the tags `tx_sob` and `packet_len` on its first
 * sample, and `tx_eob` on its last. A PDU's metadata, such as `tx_time`, become tags on the first
 * sample too. A PDU that is empty or too long is logged and left out. Every setter holds from the
 * next burst on. PDUs wait in a queue without a limit; queued_burst_source can bound it.
 *
 * `cmd` keys: ibo_db, peak.
 */
class DECLIP_API burst_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<burst_source>;

    static sptr make(const kernel::burst_modulator_settings& settings);

    virtual void set_settings(const kernel::burst_modulator_settings& settings) = 0;
    //! Sets the clipper's back-off, in dB.
    virtual void set_ibo_db(double ibo_db) = 0;
    //! Sets the magnitude that no sample exceeds.
    virtual void set_peak(double peak) = 0;

    //! The number of packets whose bursts have been written out whole.
    virtual uint64_t packets_sent() const = 0;
    //! The number of PDUs that were left out.
    virtual uint64_t packets_refused() const = 0;
};

//! What a full queue of PDUs gives up.
enum class queue_drop {
    oldest, //!< The frames that have waited longest, so that what is sent is fresh.
    newest  //!< The PDU that has just come, so that a PDU that was accepted is sent.
};

//! How PDUs wait in a queued_burst_source.
struct burst_queue_settings {
    /*!
     * The most air time that may wait, in seconds, or none for no limit. The burst that is being
     * written out does not count, and an empty queue takes any PDU.
     */
    std::optional<double> max_queue_s = std::nullopt;
    std::optional<double> sample_rate_hz = std::nullopt; //!< `max_queue_s` needs it.
    queue_drop drop = queue_drop::oldest;
    /*!
     * PDUs that are waiting together share a frame of up to this many bytes, and of no more than
     * max_packet_bytes. It is from 0, for no sharing, to 65,536. A PDU whose metadata steer the
     * radio, with a key such as `tx_time` that starts with `tx_`, always has a frame of its own.
     */
    int shared_frame_bytes = 0;
};

/*!
 * \brief A burst_source whose queue can be bounded in time, and whose PDUs can share frames.
 *
 * A change of the queue's settings holds from the next PDU on.
 *
 * `cmd` keys: ibo_db, peak, max_queue_s, drop, shared_frame_bytes.
 */
class DECLIP_API queued_burst_source : public burst_source
{
public:
    using sptr = std::shared_ptr<queued_burst_source>;

    static sptr make(const kernel::burst_modulator_settings& settings,
                     const burst_queue_settings& queue);

    virtual burst_queue_settings queue_settings() const = 0;
    virtual void set_queue_settings(const burst_queue_settings& queue) = 0;

    //! The number of PDUs that were dropped because the queue was full.
    virtual uint64_t packets_dropped() const = 0;
};

/*!
 * \brief Turns complex samples into PDUs of bytes, on the message port `pdus`.
 *
 * It runs kernel::burst_demodulator, whose measurements become each PDU's metadata. The ports
 * `before` and `after` give each frame's first points, without and with cancellation, even if its
 * CRC fails. Every setter costs the packet that is under way, and what was learned of the
 * amplifier.
 *
 * `cmd` keys: ibo_db, iterations.
 */
class DECLIP_API burst_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<burst_sink>;

    /*!
     * \param settings The link and its receiver.
     * \param sample_rate_hz For the metadata in hertz and seconds. A tag `rx_rate` takes its place.
     */
    static sptr make(const kernel::burst_demodulator_settings& settings,
                     std::optional<double> sample_rate_hz = std::nullopt);

    //! Replaces both of make()'s arguments.
    virtual void set_settings(const kernel::burst_demodulator_settings& settings,
                              std::optional<double> sample_rate_hz) = 0;
    //! Sets the back-off of the transmitter's clipper, in dB.
    virtual void set_ibo_db(double ibo_db) = 0;
    //! Sets the most cancellations for each OFDM symbol.
    virtual void set_iterations(int iterations) = 0;

    //! The amplifier as it was given or has been learned, or null if it is linear.
    virtual kernel::amplifier::sptr amplifier() const = 0;

    //! The number of packets in frames with a good CRC.
    virtual uint64_t packets_received() const = 0;
    //! The number of frames with a good header, and then a bad CRC or an early end.
    virtual uint64_t packets_damaged() const = 0;
};

//! A burst_sink that also tells what it has seen where no packet came of it.
class DECLIP_API monitored_burst_sink : public burst_sink
{
public:
    using sptr = std::shared_ptr<monitored_burst_sink>;

    //! The arguments are those of burst_sink::make().
    static sptr make(const kernel::burst_demodulator_settings& settings,
                     std::optional<double> sample_rate_hz = std::nullopt);

    /*!
     * The levels and counts since the block was made. Any thread may ask while the flowgraph runs.
     * They carry on through every setter, but the rails are then looked for afresh.
     */
    virtual kernel::burst_statistics statistics() const = 0;
};

/*!
 * \brief Turns the samples of digital.ofdm_tx into its bytes, with the tags of digital.ofdm_rx.
 *
 * It runs kernel::stock_ofdm_demodulator, and gives out the packets whose CRC is good. Every setter
 * costs the packet that is under way, and what was learned of the amplifier.
 *
 * `cmd` keys: amplifier, iterations.
 */
class DECLIP_API stock_ofdm_receiver_cb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stock_ofdm_receiver_cb>;

    /*!
     * \param settings The frame and its receiver.
     * \param packet_length_tag_key The tag on a packet's first byte that holds its length in bytes.
     * \param packet_num_tag_key The tag there that holds the transmitter's count of packets.
     */
    static sptr make(const kernel::stock_ofdm_settings& settings,
                     const std::string& packet_length_tag_key,
                     const std::string& packet_num_tag_key);

    //! Sets the model, or null for a linear amplifier or for one that the block `learns`.
    virtual void set_amplifier(kernel::amplifier::sptr amplifier, bool learns = false) = 0;
    //! Sets the most cancellations for each OFDM symbol.
    virtual void set_iterations(int iterations) = 0;
};

} // namespace gr::declip
