// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"
#include "simd/lane_transform.h"
#include "simd/lanes.h"

/*
 * The layers of unfolded CNC (Kamiya, eqs. 21 to 23) on a batch of vectors; see lanes.h. The unit
 * is the constellation's step, so that decision boundaries are whole numbers.
 */
namespace gr::declip::simd {

struct unfolded_layer {
    float alpha;
    float lambda;
    std::vector<float> beta;
    //! 1 / t for each boundary, from 0 upward if the network is folded, or else from the lowest.
    std::vector<float> slopes;
};

//! The parameters, and the working memory of one thread.
struct unfolded_network {
    static constexpr size_t max_boundaries = 32;

    unfolded_network(size_t modes, size_t fft_len);

    size_t modes;
    float level = 0;              //!< The limit on the unnormalised inverse DFT.
    float top_re = 0, top_im = 0; //!< The highest boundary on each axis.
    bool folded = false;          //!< Whether every staircase is odd.
    std::vector<unfolded_layer> layers;

    //! The metric is the sum of weights[k] Re(conj(r[k]) (r + coupling r)[k]) for a residual r.
    std::vector<float> weights;
    std::vector<gr_complex> coupling;
    bool is_coupled = false;

    lane_transform transform;
    std::vector<gr_complex> phases; //!< exp(2 pi j k p / fft_len) for mode k, a row for each p.
    buffer samples, decisions, residual, leak;
};

//! Scales a batch, and bounds it so that nothing that follows can overflow or be NaN.
void condition(planar values, size_t rows, float scale);

//! Writes what enters the last layer's staircase.
void run_layers(unfolded_network& net, const_planar received, planar soft);

//! The sums that backpropagate() adds to, for one layer: a value for each lane of each row.
struct layer_gradient {
    float* alpha;
    float* lambda;
    float* beta;       //!< A row for each mode.
    float* thresholds; //!< A row for each boundary, from the lowest.
};

//! What the backward pass needs from the forward one.
struct unfolded_tape {
    explicit unfolded_tape(const unfolded_network& net);

    buffer decisions, sums, leaks; //!< x, u / beta and coupling r, for each layer.
    buffer adjoint, spectrum, boundaries, pulls;
};

//! Eqs. 29 to 36 for the first `count` lanes. Returns their summed loss.
float backpropagate(unfolded_network& net,
                    unfolded_tape& tape,
                    const_planar received,
                    const_planar sent,
                    size_t count,
                    const layer_gradient* gradients);

//! The best candidate that each lane has seen.
struct candidates {
    explicit candidates(size_t modes) : points(row(modes)), residual(row(modes)) {}

    buffer points, residual;
    float metric[max_lanes];
};

/*!
 * Decides on `start`, and then takes `steps` - 1 steps of hard CNC. Keeps the decisions with the
 * least metric (eq. 15).
 */
void descend(
    unfolded_network& net, const_planar received, const_planar start, int steps, candidates& best);

//! For each lane, the power of the highest sample over that of the limit.
void find_peaks(unfolded_network& net, const_planar points, float* peaks);

/*!
 * Adds to `start` a radial push on each sample of `points` that comes near the limit.
 * \param pushes A batch with a row for each sample, in the transform's order.
 * \param onset, reach The push grows from zero to all of it between these shares of the limit.
 */
void push_peaks(unfolded_network& net,
                const_planar points,
                const float* pushes,
                float onset,
                float reach,
                planar start);

} // namespace gr::declip::simd
