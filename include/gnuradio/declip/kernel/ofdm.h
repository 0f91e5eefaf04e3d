// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>

#include <memory>

namespace gr::declip::kernel {

struct DECLIP_API ofdm_settings {
    carrier_grid grid;
    int cp_len = 0;            //!< In samples before oversampling.
    int oversampling = 1;      //!< Multiplies both fft_len and cp_len.
    double signal_power = 1.0; //!< The mean power of the samples, for data of unit power.
    bool data_only = false;    //!< Vector items leave out the pilots.

    //! Throws if a value is out of range.
    const ofdm_settings& checked() const;

    //! Samples a symbol, with its prefix.
    size_t symbol_len() const
    {
        return (static_cast<size_t>(grid.fft_len()) + cp_len) * oversampling;
    }

    //! Values a vector item.
    size_t item_len() const { return data_only ? grid.data_positions().size() : grid.size(); }
};

class ofdm_transform;

//! Vector items to samples with a cyclic prefix.
class DECLIP_API ofdm_modulator
{
public:
    explicit ofdm_modulator(ofdm_settings settings);
    ~ofdm_modulator();

    const ofdm_settings& settings() const { return d_settings; }

    //! `first_symbol` chooses the pilots that a data-only modulator inserts.
    void process(const gr_complex* in, gr_complex* out, size_t symbols, uint64_t first_symbol = 0);

private:
    ofdm_settings d_settings;
    std::unique_ptr<ofdm_transform> d_transform;
};

//! The inverse of ofdm_modulator, for samples that start with a symbol's prefix.
class DECLIP_API ofdm_demodulator
{
public:
    explicit ofdm_demodulator(ofdm_settings settings);
    ~ofdm_demodulator();

    const ofdm_settings& settings() const { return d_settings; }

    void process(const gr_complex* in, gr_complex* out, size_t symbols);

private:
    ofdm_settings d_settings;
    std::unique_ptr<ofdm_transform> d_transform;
};

} // namespace gr::declip::kernel
