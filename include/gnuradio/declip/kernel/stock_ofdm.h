// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/burst.h>

namespace gr::declip::kernel {

//! The frames of GNU Radio's digital.ofdm_tx, by the names of its arguments.
struct stock_ofdm_settings {
    int fft_len;
    int cp_len;
    std::vector<std::vector<int>> occupied_carriers;
    std::vector<std::vector<int>> pilot_carriers;
    std::vector<std::vector<gr_complex>> pilot_symbols;
    int bps_header;
    int bps_payload;
    std::vector<std::vector<gr_complex>> sync_words; //!< One or two, with DC in the middle.
    bool scramble_bits;
    //! Its input_power is that of a full payload symbol. Null is linear, unless it is learned.
    kernel::amplifier::sptr amplifier = nullptr;
    bool learns_amplifier = false;
    int iterations = 8;
};

//! burst_demodulator for those frames.
class DECLIP_API stock_ofdm_demodulator
{
public:
    explicit stock_ofdm_demodulator(stock_ofdm_settings settings);
    ~stock_ofdm_demodulator();

    const stock_ofdm_settings& settings() const { return d_settings; }

    void process(const gr_complex* in, size_t count, const burst_handler& handler);
    int64_t samples() const;
    int64_t pending_from() const;

private:
    struct state;
    stock_ofdm_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
