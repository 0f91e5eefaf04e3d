// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/gr_complex.h>

#include <memory>
#include <optional>
#include <vector>

namespace gr::declip::kernel {

//! What one layer learns (Kamiya, eqs. 21 to 23), or a gradient with respect to that.
struct unfolded_parameters {
    double alpha;
    std::vector<double> beta; //!< One for each mode.
    //! The half-width of the ramp at each boundary, from the lowest. At 1 the ramps meet.
    std::vector<double> thresholds;
    //! From 0, which leaves interference to the equaliser, to 1, a matched filter that cancels it.
    double cancellation;
};

//! A trained network, and the link that it is for. It never changes.
class DECLIP_API unfolded_model
{
public:
    using sptr = std::shared_ptr<const unfolded_model>;

    /*!
     * \param fft_len From `modes` to 512; the paper's J times N.
     * \param order That of qam().
     * \param noise_variance What to assume for the mean equalised mode, when none is given.
     */
    unfolded_model(int modes,
                   int fft_len,
                   int order,
                   double ibo_db,
                   double noise_variance,
                   std::vector<unfolded_parameters> layers);

    int modes() const { return d_modes; }
    int fft_len() const { return d_fft_len; }
    int order() const { return d_order; }
    double ibo_db() const { return d_ibo_db; }
    double noise_variance() const { return d_noise_variance; }
    const std::vector<unfolded_parameters>& layers() const { return d_layers; }

    //! The constellation's levels on each axis, and the distance between two of them.
    int columns() const { return d_columns; }
    int rows() const { return d_order / d_columns; }
    double step() const { return std::sqrt(12.0 / (columns() * columns() + rows() * rows() - 2)); }

    /*!
     * The mean loss (eq. 24, on odd-integer QAM) over some vectors, and its gradient.
     * \param mode_gains As for unfolded_settings.
     */
    double gradient(const gr_complex* received,
                    const gr_complex* sent,
                    size_t vectors,
                    const std::vector<gr_complex>& mode_gains,
                    std::vector<unfolded_parameters>& out) const;

private:
    int d_modes;
    int d_fft_len;
    int d_order;
    int d_columns;
    double d_ibo_db;
    double d_noise_variance;
    std::vector<unfolded_parameters> d_layers;
};

struct unfolded_settings {
    unfolded_model::sptr model;
    /*!
     * The channel that the equaliser undid, which shapes the noise: a gain for each mode, or the
     * matrix from modes to modes, row by row. Empty means gains of 1.
     */
    std::vector<gr_complex> mode_gains;
    std::optional<double> noise_variance; //!< Before equalisation.
    bool search = false;
};

//! Unfolded CNC. Every vector is treated on its own.
class DECLIP_API unfolded_receiver
{
public:
    explicit unfolded_receiver(unfolded_settings settings);
    ~unfolded_receiver();

    const unfolded_settings& settings() const { return d_settings; }

    //! These override the settings without allocating. What they refuse changes nothing.
    void use_mode_gains(const gr_complex* gains, size_t count);
    void use_noise_variance(std::optional<double> noise_variance);

    //! From equalised vectors to soft symbols. Returns how many of them were searched.
    size_t process(const gr_complex* in, gr_complex* out, size_t vectors);

private:
    struct state;
    unfolded_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
