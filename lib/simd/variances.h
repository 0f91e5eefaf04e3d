// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/soft.h"

#include <array>

// Expectation propagation's bookkeeping for each carrier. All round n up to a whole vector.
namespace gr::declip::simd {

/*!
 * An equalised carrier's residual has the variance
 *
 *     direct * prior + spread + leftover + noise / strength
 *
 * The first two terms come from wrong symbols: its own, and the others' through the amplifier.
 */
struct residual_model {
    const float* prior;
    const float* strength; //!< |channel|^2; 0 where nothing is received.
    const float* counts;   //!< 1 in the slots of carriers.
    float direct;
    float spread;
    float leftover;
    float noise;
};

/*!
 * With e the residual's power over its variance, less 1, and s a cause's share of that variance:
 * the sums of s, s^2 and s e. The last two give the best estimate of the cause's relative error.
 */
struct evidence {
    float share;
    float information;
    float excess;
};
struct residual_fit {
    evidence symbols;
    evidence noise;
};
residual_fit fit_residual(const_planar residual, const residual_model& model, size_t n);

//! Writes the variance's last two terms, and the inverse of all four. Returns the latter's sum.
float split_variance(const residual_model& model, float* noise, float* precision, size_t n);

//! The variance of an estimate from the carrier itself, and from others with this precision.
void combined_variance(const residual_model& model, float elsewhere, float* out, size_t n);

//! By how much a posterior mean follows its input, against the input's noise.
struct slope_table {
    static constexpr int octaves = 48;
    static constexpr int steps_per_octave = 4;
    static constexpr float lowest = 0x1p-28f;

    //! Steps are even within an octave, so that a float's bits give its position.
    static float noise_at(int step);

    float unit; //!< The constellation's power, to which the noise is relative.
    std::array<float, octaves * steps_per_octave + 2> slopes;
};

/*!
 * Takes from a posterior mean what it owes to its own input, and moves `prior` that way by `step`.
 */
void update_prior(const slope_table& table,
                  beliefs input,
                  const_planar posterior_mean,
                  float step,
                  beliefs prior,
                  size_t n);

//! The posterior's mean squared distance from the prior over its variance, in a weighted sum.
float surprise(beliefs posterior, beliefs prior, const float* counts, size_t n);

} // namespace gr::declip::simd
