// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/unfolded.h"

#include <gnuradio/declip/kernel/unfolded.h>

namespace gr::declip::kernel {

//! A model in the form that the vector code takes.
simd::unfolded_network network_of(const unfolded_model& model);

/*!
 * Sets the coupling and the weights from a channel H: with G = H^H H, the weights are the diagonal
 * of G over its harmonic mean, which is returned, and the coupling is the rest of G over its
 * diagonal. `count` is 0, the number of modes or its square.
 */
double shape_noise(simd::unfolded_network& net, const gr_complex* gains, size_t count);

//! Up to max_lanes vectors to a batch in the network's unit.
inline void
load_steps(const unfolded_model& model, const gr_complex* in, size_t count, planar batch)
{
    simd::to_lanes(in, count, model.modes(), batch);
    simd::condition(batch, model.modes(), 1 / model.step());
}

} // namespace gr::declip::kernel
