// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/mcnc_receiver.h>
#include <gnuradio/declip/kernel/nr_ldpc.h>
#include <gnuradio/declip/kernel/symbol_mapper.h>

namespace gr::declip::kernel {

/*!
 * \brief How a transport block lies on a grid.
 *
 * It starts a new symbol and takes as many as it needs; known points fill the last. The bit
 * interleaver's first rows go to the labels' most reliable bits, as in 5G.
 */
struct DECLIP_API coded_settings {
    mapping_settings mapping;
    nr_ldpc code;

    size_t symbols_per_block() const;
};

class DECLIP_API coded_mapper
{
public:
    explicit coded_mapper(coded_settings settings);
    ~coded_mapper();

    const coded_settings& settings() const { return d_settings; }

    //! Where each coded bit lies among the bits that symbol_mapper takes for a block's symbols.
    const std::vector<uint32_t>& places() const;

    //! From info_bits() bytes to symbols_per_block() rows of carriers, for each block.
    void map(const uint8_t* bits, gr_complex* out, size_t blocks, uint64_t first_symbol = 0);

private:
    struct state;
    coded_settings d_settings;
    std::unique_ptr<state> d_state;
};

struct coded_receiver_settings {
    //! For one user.
    array_settings array;
    //! If not, the one antenna needs no channel, and its precoder is all ones unless it is given.
    bool is_array;
    std::vector<gr_complex> points;
    nr_ldpc code;
    double noise_variance; //!< On a carrier, before equalisation.
    int iterations = 12;   //!< Cancellations.
    //! In all. In the loop they are spread evenly before, between and after the cancellations.
    int decoder_iterations = default_decoder_iterations;
    bool in_loop = true; //!< If not, hard decisions drive the cancellations, and decoding follows.
    bool exact = false;  //!< As in mcnc_settings.
    int threads = 1;

    coded_settings coding() const { return { { array.grid, points }, code }; }
};

//! Cancels distortion from the LDPC decoder's soft symbols, until the CRC is good.
class DECLIP_API coded_receiver
{
public:
    explicit coded_receiver(coded_receiver_settings settings);
    ~coded_receiver();

    const coded_receiver_settings& settings() const { return d_settings; }

    struct input {
        const gr_complex* received; //!< Rows of unequalised carriers.
        const array_link* links;    //!< One for each row.
        size_t blocks;
        uint64_t first_symbol;
        std::optional<double> noise_variance = std::nullopt; //!< In place of the settings'.
    };

    //! Writes each block's bits and whether its CRC is good. Returns the cancellations of all.
    size_t process(const input& in, uint8_t* bits, bool* verdicts);

private:
    struct state;
    coded_receiver_settings d_settings;
    std::unique_ptr<state> d_state;
};

//! From soft symbols to ln(P(1) / P(0)) for each bit that symbol_mapper would have taken.
class DECLIP_API soft_demapper
{
public:
    struct settings_type {
        mapping_settings mapping;
        double noise_variance; //!< On a carrier, before equalisation.
    };

    explicit soft_demapper(settings_type settings);
    ~soft_demapper();

    const settings_type& settings() const { return d_settings; }

    //! The input is equalised already. A symbol's channel, if any, only scales its noise.
    void process(const gr_complex* in,
                 float* llrs,
                 size_t symbols,
                 const gr_complex* const* channels = nullptr);

private:
    struct state;
    settings_type d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
