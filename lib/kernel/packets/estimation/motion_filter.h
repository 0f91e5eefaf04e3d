// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"
#include "simd/subspace.h"

namespace gr::declip::kernel {

/*!
 * Follows a channel's coefficients through time, with a memory that suits its Doppler spread.
 *
 * Each coefficient c is taken to move as a random process whose slope has a spectrum that is flat
 * up to the Doppler frequency w, in radians a symbol, and falls beyond it:
 *
 *     c''' = -w^2 c' - w c'' + white noise
 *
 * The slope's variance is w^2 times the power of the paths that move. Neither w nor that power is
 * known, so a Kalman filter with the states c, c' and c'' runs for each of several guesses, and for
 * a still channel. Each is scored by the log-likelihood of its innovations, and the best gives the
 * estimate. This is multiple-model adaptive estimation (Magill, 1965). A still channel is then
 * averaged over some forty symbols, and a fast one is extrapolated from the last three.
 *
 * All coefficients share one covariance, so a filter costs little more than its states' update.
 */
class motion_filter
{
public:
    static constexpr size_t models = 10;
    //! Each model's log-likelihood, less the best one's.
    using scores = std::array<float, models>;

    //! \param size The length of a buffer of coefficients, of which `dimensions` are in use.
    motion_filter(size_t size, size_t dimensions);

    //! Forgets the channel. The scores start from `prior`, which may be those of an earlier frame.
    void restart(const scores& prior);

    //! Takes the coefficients as measured in the symbol `time`, each with noise of this variance.
    void observe(size_t time, const simd::buffer& measured, float variance);

    //! Writes the coefficients that are expected in a symbol, and returns the variance of each.
    float predict(size_t time, simd::buffer& coefficients) const;

    //! The energy by which the coefficients change from one symbol to the next.
    float change_per_symbol() const;

    /*!
     * Takes this share of the rotation that all coefficients have in common out of their motion,
     * and returns it, in radians a symbol.
     */
    double remove_rotation(float share);

    //! Takes the rise or fall that all coefficients have in common out of their motion.
    void remove_growth();

    const scores& evidence() const { return d_scores; }

private:
    using matrix = std::array<std::array<double, 3>, 3>;

    struct filter {
        std::array<simd::buffer, 3> states;
        matrix covariance; //!< Over the mean power of a coefficient.
    };

    size_t steps_to(size_t time) const;

    size_t d_size;
    size_t d_dimensions;
    std::vector<filter> d_filters;
    scores d_scores{};
    size_t d_best = 0;
    size_t d_time = 0;  //!< Of the last measurement.
    double d_power = 0; //!< The mean power of a coefficient, or 0 before the first measurement.
};

} // namespace gr::declip::kernel
