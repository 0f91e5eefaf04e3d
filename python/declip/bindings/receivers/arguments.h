// SPDX-License-Identifier: GPL-3.0-or-later
// The constructors of the single-antenna receivers, each written once for a block and its kernel.
// make(settings, more...) returns the object. `More` are the types of any further arguments, such
// as a block's channel_tag, and `extra` are their names and defaults.
#pragma once

#include "core/arguments.h"
#include "require.h"

#include <gnuradio/declip/kernel/ep_receiver.h>
#include <gnuradio/declip/kernel/receiver.h>

#include <variant>

namespace gr::declip::bindings {

using optional_ranges = std::optional<std::vector<kernel::carrier_range>>;

//! Binds the constructor of a CNC or DAR receiver.
template <class... More, class Class, class Make, class... Extra>
void def_receiver_init(Class& bound, kernel::cancellation method, Make make, const Extra&... extra)
{
    using alphabet = std::variant<digital::constellation_sptr, kernel::index_scheme::sptr>;
    bound.def(py::init([method, make](const carrier_grid& grid,
                                      const alphabet& constellation,
                                      const kernel::amplifier::sptr& amplifier,
                                      int iterations,
                                      int threads,
                                      const optional_taps& weights,
                                      const optional_ranges& weight_ranges,
                                      int rounds,
                                      std::optional<int> model_fft_len,
                                      const kernel::hoc_model::sptr& hoc,
                                      const optional_amplifier& final_amplifier,
                                      More... more) {
                  if (method == kernel::cancellation::dar && final_amplifier)
                      refuse("final_amplifier is given; for decision-aided reconstruction it must "
                             "be None. CNC takes a clipper and an amplifier");
                  const kernel::receiver_options options{
                      { or_empty(weights), rounds, model_fft_len, or_empty(final_amplifier) },
                      or_empty(weight_ranges),
                      hoc
                  };
                  kernel::receiver_settings settings(
                      method, grid, {}, amplifier, iterations, threads, options);
                  if (constellation.index() == 0)
                      settings.points = labelled_points(std::get<0>(constellation));
                  else
                      settings.scheme = std::get<1>(constellation);
                  return make(settings, more...);
              }),
              "grid"_a,
              "constellation"_a,
              "amplifier"_a,
              "iterations"_a = 8,
              "threads"_a = 1,
              py::kw_only(),
              "weights"_a = py::none(),
              "weight_ranges"_a = py::none(),
              "rounds"_a = 1,
              "model_fft_len"_a = py::none(),
              "hoc"_a = py::none(),
              "final_amplifier"_a = py::none(),
              extra...);
}

//! Binds the constructor of an expectation propagation receiver.
template <class... More, class Class, class Make, class... Extra>
void def_ep_init(Class& bound, Make make, const Extra&... extra)
{
    bound.def(py::init([make](const carrier_grid& grid,
                              const digital::constellation_sptr& constellation,
                              const kernel::amplifier::sptr& amplifier,
                              int iterations,
                              std::optional<double> noise_variance,
                              int threads,
                              const optional_taps& weights,
                              std::optional<int> model_fft_len,
                              More... more) {
                  // GCC 12 destroys a nested aggregate twice if a later initialiser throws.
                  const std::vector<gr_complex> points = labelled_points(constellation);
                  return make({ { grid, amplifier, { or_empty(weights), 1, model_fft_len } },
                                points,
                                iterations,
                                noise_variance,
                                threads },
                              more...);
              }),
              "grid"_a,
              "constellation"_a,
              "amplifier"_a,
              "iterations"_a = 12,
              "noise_variance"_a = py::none(),
              "threads"_a = 1,
              py::kw_only(),
              "weights"_a = py::none(),
              "model_fft_len"_a = py::none(),
              extra...);
}

} // namespace gr::declip::bindings
