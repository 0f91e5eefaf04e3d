// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/coded_link.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/sync_interpolator.h>

namespace gr::declip {

/*!
 * \brief Transport blocks, one bit a byte, to vectors of data and pilots.
 *
 * `cmd` key: constellation.
 */
class DECLIP_API coded_mapper_bvc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<coded_mapper_bvc>;

    static sptr make(const carrier_grid& grid,
                     const digital::constellation_sptr& constellation,
                     const kernel::nr_ldpc& code);

    //! It must have as many points as the one before.
    virtual void set_constellation(const digital::constellation_sptr& constellation) = 0;
    virtual size_t symbols_per_block() const = 0;
};

/*!
 * \brief Vectors of unequalised carriers to transport blocks, with the decoder in the loop.
 *
 * The first bit of each block has a tag `crc_ok`, true or false. The channel and the precoder come
 * as they do to mcnc_receiver_vcvc, and only an array needs them.
 *
 * `cmd` keys: amplifier, ibo_db, channel, precoder, constellation, noise_variance, iterations,
 * decoder_iterations, in_loop, threads.
 */
class DECLIP_API coded_receiver_vcb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<coded_receiver_vcb>;

    static sptr make(const kernel::coded_receiver_settings& settings);

    virtual kernel::array_settings array() const = 0;
    virtual void set_amplifier(std::vector<kernel::amplifier::sptr> amplifiers) = 0;
    virtual void set_ibo_db(double ibo_db) = 0;

    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;
    virtual void set_precoder(const std::vector<gr_complex>& precoder) = 0;
    //! Changes both at the same symbol.
    virtual void set_link(const std::vector<gr_complex>& channel,
                          const std::vector<gr_complex>& precoder) = 0;

    //! It must have as many points as the one before.
    virtual void set_constellation(const digital::constellation_sptr& constellation) = 0;
    virtual void set_noise_variance(double noise_variance) = 0;
    virtual void set_decoder_iterations(int decoder_iterations) = 0;
    virtual void set_in_loop(bool in_loop) = 0;

    virtual int iterations() const = 0;
    virtual void set_iterations(int iterations) = 0;

    virtual int threads() const = 0;
    virtual void set_threads(int threads) = 0;

    virtual size_t symbols_per_block() const = 0;
    //! Counts so far, over all transport blocks.
    virtual uint64_t iterations_run() const = 0;
    virtual uint64_t blocks_failed() const = 0;
};

/*!
 * \brief Vectors of soft symbols to ln(P(1) / P(0)) for each bit of their data carriers.
 *
 * The input is equalised. A channel, given in any of receiver_block's ways, only tells the block
 * each carrier's noise.
 *
 * `cmd` keys: constellation, noise_variance, channel.
 */
class DECLIP_API soft_demapper_vcf : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<soft_demapper_vcf>;

    static sptr make(const carrier_grid& grid,
                     const digital::constellation_sptr& constellation,
                     double noise_variance,
                     const std::string& channel_tag = "channel");

    virtual void set_constellation(const digital::constellation_sptr& constellation) = 0;
    virtual void set_noise_variance(double noise_variance) = 0;

    virtual std::vector<gr_complex> channel() const = 0;
    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;
};

/*!
 * kernel::ldpc_encoder and ldpc_decoder for GNU Radio's FEC API. A running block may set the frame
 * size to any whole number of transport blocks. Outside a flowgraph a frame is one transport block.
 */
DECLIP_API fec::generic_encoder::sptr nr_ldpc_encoder(const kernel::nr_ldpc& code,
                                                      int bits_per_symbol = 1);
DECLIP_API fec::generic_decoder::sptr
nr_ldpc_decoder(const kernel::nr_ldpc& code,
                int bits_per_symbol = 1,
                int iterations = kernel::default_decoder_iterations,
                bool calibrated = false);

} // namespace gr::declip
