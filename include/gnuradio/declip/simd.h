// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>

#include <string>
#include <vector>

namespace gr::declip {

//! The instruction sets that this build has code for and this processor runs, best first.
DECLIP_API std::vector<std::string> simd_targets();

//! The instruction set in use.
DECLIP_API std::string simd_target();

/*!
 * Use one of simd_targets() from now on; an empty name restores the best. For tests and
 * benchmarks: call it before making kernels or blocks, and not while any is running.
 */
DECLIP_API void set_simd_target(const std::string& name);

} // namespace gr::declip
