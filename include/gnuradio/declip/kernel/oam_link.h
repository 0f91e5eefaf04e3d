// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

// The linear parts of a link between two circular arrays. Matrices go row by row.
namespace gr::declip::kernel {

class lane_matrix;

struct mode_transform_settings {
    int modes;
    bool to_antennas;
    std::vector<gr_complex> weights; //!< A factor for each mode. Empty means all ones.
};

//! The unitary inverse DFT from modes to antennas (Kamiya, eq. 1), or the DFT back (eq. 4).
class DECLIP_API mode_transform
{
public:
    explicit mode_transform(mode_transform_settings settings);
    ~mode_transform();

    const mode_transform_settings& settings() const { return d_settings; }
    void process(const gr_complex* in, gr_complex* out, size_t vectors);

private:
    mode_transform_settings d_settings;
    std::unique_ptr<lane_matrix> d_matrix;
};

struct oam_channel_settings {
    std::vector<gr_complex> matrix; //!< Square: a row for each receiving antenna.
    double noise_power = 0;
    uint64_t seed = 0;
    //! The direct part's power over the scattered part's. Together they have the matrix's.
    std::optional<double> rician_k_db;
    int symbols_per_fade = 1;

    size_t antennas() const { return std::lround(std::sqrt(matrix.size())); }
};

//! A flat channel with a Rician part (Basar, eq. 26), and noise.
class DECLIP_API oam_channel
{
public:
    explicit oam_channel(oam_channel_settings settings);
    ~oam_channel();

    const oam_channel_settings& settings() const { return d_settings; }

    //! The fading and the noise depend only on the seed and a vector's number.
    void process(const gr_complex* in, gr_complex* out, size_t vectors, uint64_t first_vector = 0);

private:
    struct state;
    oam_channel_settings d_settings;
    std::unique_ptr<state> d_state;
};

/*!
 * `modes` orthogonal vectors, one after another. Every mode has a magnitude of 1 in each, and so
 * has every antenna.
 */
DECLIP_API std::vector<gr_complex> oam_pilots(int modes);

//! Finds the matrix from modes to modes, and the noise, from repeats of oam_pilots().
class DECLIP_API oam_estimator
{
public:
    oam_estimator(int modes, int repeats);

    size_t modes() const { return d_modes; }
    size_t pilot_vectors() const { return d_modes * d_repeats; }

    //! Takes pilot_vectors() vectors. Returns false, and changes nothing, if they are of no use.
    bool estimate(const gr_complex* received);

    const std::vector<gr_complex>& channel() const { return d_channel; }
    double noise_variance() const { return d_noise_variance; }

private:
    void shrink_interference();

    size_t d_modes;
    size_t d_repeats;
    std::vector<gr_complex> d_pilots;
    std::vector<gr_complexd> d_means;
    std::vector<gr_complex> d_channel;
    double d_noise_variance = 0;
};

//! Zero forcing or unbiased MMSE. Nothing allocates after the constructor.
class DECLIP_API oam_equalizer
{
public:
    //! `method` is "zf" or "mmse". The channel starts as gains of 1, without noise.
    oam_equalizer(int modes, const std::string& method);
    ~oam_equalizer();

    size_t modes() const { return d_modes; }

    void set_method(const std::string& method);

    //! A gain for each mode, the matrix, or nothing for gains of 1.
    void set_channel(const gr_complex* gains, size_t count);
    const std::vector<gr_complex>& channel() const { return d_channel; }

    //! Against modes of unit power. Only MMSE uses it.
    void set_noise_variance(double noise_variance);
    double noise_variance() const { return d_noise_variance; }

    void process(const gr_complex* in, gr_complex* out, size_t vectors);

private:
    void solve();

    size_t d_modes;
    bool d_is_mmse = false;
    bool d_is_solved = false;
    double d_noise_variance = 0;
    std::vector<gr_complex> d_channel;
    std::vector<gr_complexd> d_system;
    std::unique_ptr<lane_matrix> d_matrix;
};

} // namespace gr::declip::kernel
