// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/oam_link.h>
#include <gnuradio/sync_block.h>

// The linear blocks of a link between circular arrays. An item has a value for each mode or
// antenna.
namespace gr::declip {

//! A DFT between modes and antennas, with a factor on each mode. `cmd` key: weights.
class DECLIP_API mode_transform_block : virtual public gr::sync_block
{
public:
    virtual std::vector<gr_complex> weights() const = 0;
    virtual void set_weights(const std::vector<gr_complex>& weights) = 0;
};

//! Modes to antennas.
class DECLIP_API oam_beamformer_vcvc : public mode_transform_block
{
public:
    using sptr = std::shared_ptr<oam_beamformer_vcvc>;
    static sptr make(int modes, const std::vector<gr_complex>& weights = {});
};

//! Antennas to modes.
class DECLIP_API oam_demultiplexer_vcvc : public mode_transform_block
{
public:
    using sptr = std::shared_ptr<oam_demultiplexer_vcvc>;
    static sptr make(int modes, const std::vector<gr_complex>& weights = {});
};

//! A flat channel between two arrays. `cmd` keys: matrix, noise_power, rician_k_db.
class DECLIP_API oam_channel_vcvc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<oam_channel_vcvc>;
    static sptr make(const kernel::oam_channel_settings& settings);

    virtual void set_matrix(const std::vector<gr_complex>& matrix) = 0;
    virtual void set_noise_power(double noise_power) = 0;
    virtual void set_rician_k_db(std::optional<double> rician_k_db) = 0;
};

/*!
 * \brief Puts `pilot_repeats` times `modes` pilot vectors before every `frame_len` vectors.
 *
 * The tags of a frame's first vector go to its first pilot. `cmd` key: pilot_power.
 */
class DECLIP_API oam_pilot_inserter_vcvc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<oam_pilot_inserter_vcvc>;
    static sptr make(int modes, int frame_len, int pilot_repeats = 4, double pilot_power = 1);

    virtual void set_pilot_power(double pilot_power) = 0;
};

/*!
 * \brief Undoes the gains of the modes, and the interference between them.
 *
 * With a `frame_len` above 0, it takes the inserter's pilots out and finds the channel and the
 * noise from them. It then tags each frame's first vector with `mode_gains` and `noise_variance`.
 * `cmd` keys: channel, method, noise_variance.
 */
class DECLIP_API oam_equalizer_vcvc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<oam_equalizer_vcvc>;
    static sptr make(int modes,
                     const std::vector<gr_complex>& channel = {},
                     const std::string& method = "zf",
                     double noise_variance = 0,
                     int frame_len = 0,
                     int pilot_repeats = 4,
                     double pilot_power = 1);

    //! The matrix in use, row by row.
    virtual std::vector<gr_complex> channel() const = 0;
    //! A gain for each mode, or the matrix.
    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;
    virtual void set_method(const std::string& method) = 0;
    virtual double noise_variance() const = 0;
    virtual void set_noise_variance(double noise_variance) = 0;
};

} // namespace gr::declip
