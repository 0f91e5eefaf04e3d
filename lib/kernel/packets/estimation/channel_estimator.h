// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/resource_grid.h"
#include "kernel/packets/estimation/channel_fit.h"
#include "kernel/packets/estimation/motion_filter.h"
#include "kernel/packets/estimation/noise_estimator.h"

namespace gr::declip::kernel {

//! The channel and the noise that hold for one symbol.
struct channel_estimate {
    explicit channel_estimate(const channel_basis& basis)
        : coefficients(basis.size()),
          response(basis.carriers()),
          taps(basis.carriers()),
          noise(padded(basis.carriers()))
    {
    }

    simd::buffer coefficients;    //!< In the channel_basis.
    float uncertainty = 0;        //!< The variance of each coefficient's error.
    simd::buffer response;        //!< h[k], in the grid's order.
    std::vector<gr_complex> taps; //!< The same, as a row.
    simd::reals noise;            //!< The variance of each element.
    float level = 0;              //!< That variance on the carriers that have no interference.
    uint64_t revision = 0;        //!< It rises whenever the taps change.

    symbol_channel view() const { return { taps.data(), nullptr, revision, noise.data() }; }
};

//! A received symbol Y together with what the amplifier sent in it, X.
struct channel_observation {
    size_t index; //!< Counted from the frame's first symbol.
    const simd::buffer& received;
    const simd::buffer& amplified;
    float level; //!< The symbol's own noise, as noise_estimator::level_of() gives it.
};

/*!
 * Estimates the channel in frequency and in time, and the noise of each element. It knows nothing
 * of formats. X includes the distortion, so that is no noise here, and a decided payload symbol is
 * as good as a pilot.
 *
 * channel_fit measures the channel on one symbol, or on several together, within the paths that the
 * prefix allows. motion_filter follows those measurements through time. Paths beyond the prefix are
 * estimated carrier by carrier, as a fading mean, and count only where they stand out of the noise.
 */
class DECLIP_API channel_estimator
{
public:
    //! The basis must outlive it.
    explicit channel_estimator(channel_basis& basis);

    /*!
     * Starts a frame from a single symbol.
     * \param prior What earlier frames have shown of the channel's motion.
     */
    void begin(const simd::buffer& received,
               const simd::buffer& amplified,
               const motion_filter::scores& prior = {});

    //! Keeps the estimate, and forgets the symbols that gave it.
    void forget();

    //! Adds a symbol to the channel. What it shows of the noise is for the caller to add to
    //! noise().
    void add(const channel_observation& symbol);

    //! Takes the symbols that have been added since the last update as one measurement.
    void update();

    //! The estimate for the symbols that follow the last update. It serves while nothing moves.
    const channel_estimate& latest() const { return d_latest; }

    //! Whether the channel changes so fast that each symbol needs an estimate and an update.
    bool is_moving() const { return d_is_moving; }

    //! As motion_filter::remove_rotation().
    double remove_rotation(float share) { return d_past.motion.remove_rotation(share); }

    //! As motion_filter::remove_growth().
    void remove_growth() { d_past.motion.remove_growth(); }

    void predict(size_t index, channel_estimate& out);

    //! Corrects a prediction by the symbol's pilots. `amplified` is zero on all other carriers.
    void consult_pilots(const channel_observation& pilots, channel_estimate& estimate);

    /*!
     * Writes the estimate that the earlier symbols and this one give together, and leaves the
     * estimator as it is. So the symbol's decisions can still be changed.
     */
    void refit(const channel_observation& symbol, channel_estimate& out);

    /*!
     * Writes the residual of a symbol against the channel that it gives alone, and returns its
     * level. That is the symbol's noise however the channel moves, and whatever the model's gain.
     * \param out Null, or where to write that channel.
     */
    float fit_alone(const channel_observation& symbol,
                    simd::buffer& residual,
                    channel_estimate* out = nullptr);

    //! Gives an estimate the noise of a symbol with this level.
    void set_noise(float level, channel_estimate& estimate) const;

    //! Remembers all that has been estimated, and goes back to it.
    void save();
    void restore();

    noise_estimator& noise() { return d_past.noise; }
    const noise_estimator& noise() const { return d_past.noise; }
    const motion_filter::scores& motion() const { return d_past.motion.evidence(); }

private:
    //! What the symbols so far have shown.
    struct history {
        motion_filter motion;
        noise_estimator noise;
        // The fading sums of channel_fit's P, and of its Q less the part within the basis.
        simd::reals far_powers;
        simd::buffer far_products;
        simd::buffer far_paths; //!< The response of the paths beyond the prefix.
        bool has_far_paths = false;
        size_t last_index = 0;
    };

    float expect(size_t index, channel_estimate& out) const;
    float measure(const channel_observation& symbol, const channel_estimate& guess);
    void publish(channel_estimate& estimate) const;
    void publish_latest();
    void update_far_paths();
    bool is_widespread() const;

    channel_basis& d_basis;
    const size_t d_carriers;
    motion_filter::scores d_prior{};
    history d_past;
    history d_saved;
    channel_fit d_added;
    size_t d_added_count = 0;
    channel_fit d_single;
    channel_estimate d_latest;
    bool d_is_moving = false;
    channel_estimate d_measured;
    simd::buffer d_without_far;
    simd::reals d_scratch;
};

} // namespace gr::declip::kernel
