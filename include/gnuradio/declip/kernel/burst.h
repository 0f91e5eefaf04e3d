// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/distortion_settings.h>
#include <gnuradio/declip/kernel/hoc.h>
#include <gnuradio/declip/kernel/nr_ldpc.h>

#include <functional>

namespace gr::declip::kernel {

//! What both ends of a burst link must agree on. docs/radios.md describes the frame.
struct burst_format {
    carrier_grid grid;
    std::vector<gr_complex> points; //!< In label order; a power of two of them.
    int cp_len;
    int window_len = 0;                          //!< The part of the prefix that fades in.
    std::optional<double> ibo_db = std::nullopt; //!< Of the clipper, if there is one.
    int rounds = 1;
    std::optional<int> model_fft_len = std::nullopt;
    std::optional<nr_ldpc> code = std::nullopt;
    int max_packet_bytes = 1 << 16;
};

struct burst_modulator_settings {
    burst_format format;
    double peak = 0.9; //!< No sample's magnitude exceeds it.
    //! From the power before clipping up to that peak. By default what all but rare peaks need.
    std::optional<double> headroom_db = std::nullopt;
    int lead_len = 0; //!< Zeros before each frame.
    int tail_len = 0; //!< And after it.
};

//! Packets to bursts of samples.
class DECLIP_API burst_modulator
{
public:
    explicit burst_modulator(burst_modulator_settings settings);
    ~burst_modulator();

    const burst_modulator_settings& settings() const { return d_settings; }

    //! The mean power of the payload's samples, were they not clipped.
    double signal_power() const;

    //! Refuses a packet that is empty or too long.
    size_t burst_len(size_t bytes) const;

    //! Writes burst_len(count) samples.
    void modulate(const uint8_t* bytes, size_t count, uint16_t number, gr_complex* out);

private:
    struct state;
    burst_modulator_settings d_settings;
    std::unique_ptr<state> d_state;
};

enum class burst_method {
    cnc,
    dar,
    ep,
    hoc,
    coded //!< The LDPC decoder in the loop.
};

struct burst_demodulator_settings {
    burst_format format;
    burst_method method = burst_method::cnc;
    int iterations = 8;
    //! The one behind the clipper, if it is known and not linear.
    kernel::amplifier::sptr amplifier = nullptr;
    bool learns_amplifier = false;
    hoc_model::sptr hoc = nullptr; //!< For that method, or for CNC's first decisions.
    int decoder_iterations = default_decoder_iterations;
    //! When the CRC of an uncoded packet fails, all changes of this many doubtful bits are tried.
    int repair_bits = 8;
};

//! A frame whose header was read. The arrays are valid during the handler's call.
struct received_burst {
    bool is_whole;        //!< Whether its CRC is good.
    const uint8_t* bytes; //!< None if the next frame cut this one short.
    size_t size;
    int number;
    int64_t offset; //!< Of its first sample on the strongest path, among all that were given.
    double snr_db;
    double evm_before_db; //!< Both against the decisions.
    double evm_after_db;
    double frequency_offset; //!< In carrier spacings.
    double clock_offset_ppm; //!< By how much the receiver's clock is the faster.
    double iterations;       //!< For each symbol.
    //! The data carriers of its first symbols, without and with cancellation.
    const gr_complex* before;
    const gr_complex* after;
    size_t points;
};

using burst_handler = std::function<void(const received_burst&)>;

//! A stream of samples to packets. The result does not depend on how the stream is split.
class DECLIP_API burst_demodulator
{
public:
    explicit burst_demodulator(burst_demodulator_settings settings);
    ~burst_demodulator();

    const burst_demodulator_settings& settings() const { return d_settings; }

    //! Reports each frame as soon as its last symbol is there.
    void process(const gr_complex* in, size_t count, const burst_handler& handler);

    //! How many samples it was given, and the lowest offset that it may yet report.
    int64_t samples() const;
    int64_t pending_from() const;

    //! As it was given or has been learned so far, or null. Any thread may ask.
    kernel::amplifier::sptr amplifier() const;

private:
    struct state;
    burst_demodulator_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
