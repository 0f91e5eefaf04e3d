// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/common.h"

#include <gnuradio/declip/kernel/distortion_settings.h>

namespace gr::declip::bindings {

using optional_amplifier = std::optional<kernel::amplifier::sptr>;

//! Binds the constructor of the clip filter's block or kernel, which make(settings) returns.
template <class Class, class Make>
void def_clip_filter_init(Class& bound, Make make)
{
    bound.def(py::init([make](const carrier_grid& grid,
                              const kernel::amplifier::sptr& amplifier,
                              int rounds,
                              const optional_taps& weights,
                              std::optional<int> model_fft_len,
                              const optional_amplifier& final_amplifier) {
                  const kernel::distortion_options options{
                      or_empty(weights), rounds, model_fft_len, or_empty(final_amplifier)
                  };
                  return make(kernel::distortion_settings{ grid, amplifier, options });
              }),
              "grid"_a,
              "amplifier"_a,
              "rounds"_a = 1,
              py::kw_only(),
              "weights"_a = py::none(),
              "model_fft_len"_a = py::none(),
              "final_amplifier"_a = py::none());
}

} // namespace gr::declip::bindings
