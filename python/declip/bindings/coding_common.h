// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "array_common.h"

#include <gnuradio/declip/kernel/coded_link.h>

namespace gr::declip::bindings {

//! Gives the coded receiver's block and its kernel the same first arguments.
template <class... More, class Class, class Make, class... Keywords>
void def_coded_init(Class& bound, Make make, const Keywords&... keywords)
{
    bound.def(py::init([make](const carrier_grid& grid,
                              const digital::constellation_sptr& constellation,
                              const one_or_many& amplifier,
                              const kernel::nr_ldpc& code,
                              double noise_variance,
                              int iterations,
                              int threads,
                              int decoder_iterations,
                              bool in_loop,
                              std::optional<int> antennas,
                              bool exact,
                              std::optional<int> model_fft_len,
                              const More&... more) {
                  // GCC 12 destroys a nested aggregate twice if a later initialiser throws.
                  const std::vector<gr_complex> points = labelled_points(constellation);
                  return make(
                      { { grid, as_list(amplifier), antennas.value_or(1), 1, model_fft_len },
                        antennas.has_value(),
                        points,
                        code,
                        noise_variance,
                        iterations,
                        decoder_iterations,
                        in_loop,
                        exact,
                        threads },
                      more...);
              }),
              "grid"_a,
              "constellation"_a,
              "amplifier"_a,
              "code"_a,
              "noise_variance"_a,
              "iterations"_a = 12,
              "threads"_a = 1,
              py::kw_only(),
              "decoder_iterations"_a = kernel::default_decoder_iterations,
              "in_loop"_a = true,
              "antennas"_a = py::none(),
              "exact"_a = false,
              "model_fft_len"_a = py::none(),
              keywords...);
}

} // namespace gr::declip::bindings
