// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/distortion_settings.h>
#include <gnuradio/declip/kernel/hoc.h>
#include <gnuradio/declip/kernel/nr_ldpc.h>

#include <functional>
#include <string>

namespace gr::declip::kernel {

/*!
 * \brief What both ends of a burst link must agree on.
 *
 * A burst is a preamble of two symbols, a coded QPSK header with the packet's length and number,
 * and the payload with its CRC-32. docs/radios.md describes it.
 */
struct burst_format {
    carrier_grid grid;              //!< The carriers and their pilots. Its fft_len must be even.
    std::vector<gr_complex> points; //!< The payload's constellation, in the order of its labels.
    int cp_len;                     //!< The cyclic prefix in samples, from 4 to fft_len / 4.
    //! The samples at the start of the prefix over which a symbol fades in, up to cp_len / 2.
    int window_len = 0;
    //! The back-off of the transmitter's clipper in dB, or none if it does not clip.
    std::optional<double> ibo_db = std::nullopt;
    int rounds = 1; //!< How often each symbol is clipped and filtered.
    //! The samples for each symbol at which the clipper and the model run. By default fft_len.
    std::optional<int> model_fft_len = std::nullopt;
    std::optional<nr_ldpc> code = std::nullopt; //!< The payload's code, if it has one.
    int max_packet_bytes = 1 << 16;             //!< The longest packet. It sizes the buffers.
    //! Whether the grid's pilots move from one payload symbol to the next, and so cover the band.
    bool scattered_pilots = false;
    /*!
     * How many transport blocks of a packet are interleaved over the symbols that they fill
     * together, up to 64. With 1 each block has symbols of its own. More needs a code.
     */
    int interleaver_depth = 1;
};

//! The bytes of a packet, which the caller keeps.
struct packet_view {
    const uint8_t* bytes;
    size_t size;
};

//! The settings of burst_modulator.
struct burst_modulator_settings {
    burst_format format;
    double peak = 0.9; //!< No sample's magnitude exceeds it. A radio's full scale is 1.
    /*!
     * From the mean power before clipping up to `peak`, in dB. By default it is what all but rare
     * peaks need: 5 dB above the clipper's back-off, and at most 12 dB.
     */
    std::optional<double> headroom_db = std::nullopt;
    int lead_len = 0; //!< The zeros before each frame, in samples.
    int tail_len = 0; //!< The zeros after it.
};

//! Turns packets into bursts of clipped and filtered OFDM samples.
class DECLIP_API burst_modulator
{
public:
    //! Throws std::invalid_argument for settings that cannot work.
    explicit burst_modulator(burst_modulator_settings settings);
    ~burst_modulator();

    const burst_modulator_settings& settings() const { return d_settings; }

    //! The mean power of the payload's samples, were they not clipped.
    double signal_power() const;

    //! The samples of a burst with this many bytes. It refuses a packet that is empty or too long.
    size_t burst_len(size_t bytes) const;

    /*!
     * \param bytes The packet, of `count` bytes.
     * \param number Goes into the header, and chooses the scrambling sequence.
     * \param out Room for burst_len(count) samples.
     */
    void modulate(const uint8_t* bytes, size_t count, uint16_t number, gr_complex* out);

    //! The bytes that a packet takes in a shared frame beyond its own, for its length.
    static constexpr size_t shared_overhead_bytes = 2;

    /*!
     * Puts several packets into one burst, behind one preamble, header and CRC. burst_demodulator
     * reports them one by one.
     * \param packets `count` packets of 1 to 65,536 bytes. With shared_overhead_bytes for each,
     * they may have max_packet_bytes in all.
     * \param number That of the first packet. The others count on from it.
     * \param out Room for burst_len() of that total.
     */
    void
    modulate_shared(const packet_view* packets, size_t count, uint16_t number, gr_complex* out);

private:
    struct state;
    burst_modulator_settings d_settings;
    std::unique_ptr<state> d_state;
};

//! The receiver that cancels the payload's distortion. docs/receivers.md compares them.
enum class burst_method {
    cnc,  //!< Clipping noise cancellation, for any clipper and amplifier.
    dar,  //!< Decision-aided reconstruction, for a clipper or an amplifier that saturates.
    ep,   //!< Expectation propagation, for one pass through a memoryless curve.
    hoc,  //!< Higher-order combining, with a trained model.
    coded //!< Cancellation with the LDPC decoder in the loop, for a link with a code.
};

//! The settings of burst_demodulator.
struct burst_demodulator_settings {
    burst_format format;
    burst_method method = burst_method::cnc;
    int iterations = 8; //!< The most cancellations for each OFDM symbol.
    //! The amplifier behind the clipper, if it is known and not linear.
    kernel::amplifier::sptr amplifier = nullptr;
    //! Whether to learn a memoryless amplifier from the packets. `amplifier` must then be null.
    bool learns_amplifier = false;
    //! A trained combiner: the receiver itself for burst_method::hoc, or CNC's or DAR's start.
    hoc_model::sptr hoc = nullptr;
    int decoder_iterations = default_decoder_iterations; //!< The most for one code word.
    /*!
     * When the CRC of an uncoded packet fails, every change of this many of its least reliable bits
     * is tried. A packet beyond repair then passes with a chance of 2^(repair_bits - 32).
     */
    int repair_bits = 8;
    //! A receiver by the name that link files use. Unless it is empty, it replaces `method`.
    std::string method_name = {};
};

/*!
 * A frame whose header was read, or one packet of a whole frame that several packets share. Those
 * all have the frame's offset and measurements. The arrays are valid only during the handler's
 * call.
 */
struct received_burst {
    bool is_whole;        //!< Whether the packet's CRC is good.
    const uint8_t* bytes; //!< The packet, or null if the next frame cut this one short.
    size_t size;          //!< The number of those bytes.
    int number;           //!< The transmitter's count of packets, from the header.
    //! The frame's first sample on the strongest path, counted over all samples that were given.
    int64_t offset;
    double snr_db;               //!< The received power over what cancellation leaves, in the band.
    double evm_before_db;        //!< The error vector against the decisions, without cancellation.
    double evm_after_db;         //!< The same with the decisions' distortion removed.
    double frequency_offset;     //!< In carrier spacings.
    double clock_offset_ppm;     //!< By how much the receiver's sample clock is the faster.
    double iterations;           //!< The mean number of cancellations for each OFDM symbol.
    const gr_complex* before;    //!< The first equalised data points, without cancellation.
    const gr_complex* after;     //!< The same points with it.
    size_t points;               //!< The length of those two arrays.
    size_t packets_in_frame = 1; //!< How many packets shared the frame. It is 1 for a damaged one.
    size_t index_in_frame = 0;   //!< This packet's place among them.
    /*!
     * By how much more error the transmitter's model leaves on the header than there is noise. It
     * is within a decibel or two of 0 if the model fits.
     */
    double misfit_db = 0;
    //! Whether the model did harm, so that the receiver cancelled only the clipper, or nothing.
    bool has_fallen_back = false;
};

/*!
 * What a burst receiver has seen of its stream, also where that led to no frame. Powers are |x|^2
 * on the samples' own scale, on which a radio's full scale is 1.
 */
struct burst_statistics {
    int64_t samples = 0;   //!< The number of samples that the other members describe.
    double mean_power = 0; //!< Over all those samples, with the gaps between bursts.
    double peak_power = 0; //!< That of the strongest sample.
    /*!
     * The share of the samples whose I or Q equals the highest or the lowest value that it has had.
     * It is near 0 unless a converter clips, or the signal spans only a few of its steps.
     */
    double rail_share = 0;
    int64_t preambles = 0; //!< The preambles that were found within the range of frequency offsets.
    //! Those of them whose header was read. Each such frame is reported once it has ended.
    int64_t headers = 0;
    int64_t mirrored_frames = 0; //!< The headers that were read from a mirrored spectrum.
    //! The preambles that were not followed up, because their frequency offset was too large.
    int64_t out_of_range_preambles = 0;
    //! The frequency offset of the last of those, in carrier spacings, or 0 if there was none.
    double out_of_range_offset_carriers = 0;
};

//! Is called for each received_burst, on the thread that calls process().
using burst_handler = std::function<void(const received_burst&)>;

/*!
 * \brief Finds bursts in a stream of samples, and decodes their packets.
 *
 * It needs neither the timing, the level, the frequency offset nor the channel. It follows the
 * radios' phase, clock, DC and IQ imbalance through each frame, with the help of its own decisions.
 * The result does not depend on how the stream is split, and process() allocates nothing.
 */
class DECLIP_API burst_demodulator
{
public:
    //! Throws std::invalid_argument for settings that cannot work, or a method that does not suit.
    explicit burst_demodulator(burst_demodulator_settings settings);
    ~burst_demodulator();

    const burst_demodulator_settings& settings() const { return d_settings; }

    //! Takes the next `count` samples, and reports each frame as soon as its last symbol is there.
    void process(const gr_complex* in, size_t count, const burst_handler& handler);

    //! The number of samples that it has been given.
    int64_t samples() const;

    //! The lowest received_burst::offset that it may yet report.
    int64_t pending_from() const;

    //! The amplifier as it was given or has been learned, or null if linear. Any thread may ask.
    kernel::amplifier::sptr amplifier() const;

    //! What it had seen when process() last returned. Any thread may ask.
    burst_statistics statistics() const;

private:
    struct state;
    burst_demodulator_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
