// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/misfit/misfit.h"
#include "kernel/receivers/misfit/symbol_batch.h"

#include <optional>

// Tests of a batch's pilots. These need no decisions, and allocate nothing.
namespace gr::declip::kernel {

/*!
 * Finds that the symbols carry the pilots of other rows than their numbers say, up to 64 rows away.
 * For the expected pilots p and the shifted ones q, the log-likelihood ratio is proportional to
 *
 *     sum of Re(z conj(q - p)) - (|q|^2 - |p|^2) / 2
 *
 * Its mean is negative for a stream that is in step, and at most zero for noise alone.
 */
std::optional<misfit> test_pilot_rows(const symbol_batch& batch);

//! The gain of the pilots over that of the simulated ones, and the standard error of each part.
struct pilot_gain {
    gr_complexd value;
    double error;
};

//! Measures that gain. Nothing is returned for a batch with too few pilots to judge the error by.
std::optional<pilot_gain> measure_pilot_gain(const symbol_batch& batch);

} // namespace gr::declip::kernel
