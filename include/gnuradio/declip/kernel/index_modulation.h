// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::declip::kernel {

/*!
 * \brief OAM with index modulation (Basar): the first bits of a vector choose which modes are
 * active, and the rest a point for each of those. Bits go most significant first.
 */
class DECLIP_API index_scheme
{
public:
    using sptr = std::shared_ptr<const index_scheme>;

    /*!
     * \param combinations A power of two of different sets of modes, of one size, each rising.
     * \param angles_rad The rotation of each combination's points.
     * \param points A power of two of them, in label order. They are scaled to unit mean power.
     */
    index_scheme(int modes,
                 std::vector<std::vector<int>> combinations,
                 std::vector<double> angles_rad,
                 std::vector<gr_complex> points);

    int modes() const { return d_modes; }
    int active() const { return d_combinations[0].size(); }
    int order() const { return d_points.size(); }
    const std::vector<std::vector<int>>& combinations() const { return d_combinations; }
    const std::vector<double>& angles_rad() const { return d_angles_rad; }
    const std::vector<gr_complex>& points() const { return d_points; }

    int index_bits() const { return d_index_bits; }
    int label_bits() const { return d_label_bits; }
    int bits() const { return d_index_bits + active() * d_label_bits; }

    //! The factor on the points that gives the mean mode a power of 1.
    double amplitude() const { return std::sqrt(1.0 * d_modes / active()); }

    //! From bits() bytes, of which the lowest bit counts, to modes() values, for each vector.
    void map(const uint8_t* bits, gr_complex* out, size_t vectors) const;

private:
    int d_modes;
    std::vector<std::vector<int>> d_combinations;
    std::vector<double> d_angles_rad;
    std::vector<gr_complex> d_points;
    int d_index_bits;
    int d_label_bits;
    std::vector<gr_complex> d_factors;
};

struct index_detector_settings {
    index_scheme::sptr scheme;
    double noise_variance;
    //! "ml" tries every code word; "llr" treats each mode on its own (eqs. 20 to 23).
    std::string method = "ml";
    //! Whether the LLR detector and the soft bits sum over the points, or take the nearest.
    bool exact = false;
};

//! From equalised vectors to bits.
class DECLIP_API index_detector
{
public:
    static constexpr int max_ml_bits = 20;

    explicit index_detector(index_detector_settings settings);
    ~index_detector();

    const index_detector_settings& settings() const { return d_settings; }

    //! `llrs`, unless null, gets ln(P(1) / P(0)) for each bit.
    void process(const gr_complex* in, uint8_t* bits, size_t vectors, float* llrs = nullptr);

private:
    struct state;
    index_detector_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
