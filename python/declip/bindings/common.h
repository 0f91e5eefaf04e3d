// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/declip/constellation.h>
#include <gnuradio/declip/kernel/ep_receiver.h>
#include <gnuradio/declip/kernel/multipath_channel.h>
#include <gnuradio/declip/kernel/receiver.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::declip::bindings {

namespace py = pybind11;
using namespace py::literals;

//! An argument that takes any array or list, and converts it if it must.
template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using optional_array = std::optional<array<gr_complex>>;

template <class T>
py::array_t<T> to_array(const std::vector<T>& values)
{
    return py::array_t<T>(values.size(), values.data());
}

template <class T>
py::array_t<T> to_square(const std::vector<T>& values)
{
    const py::ssize_t side = std::lround(std::sqrt(values.size()));
    return py::array_t<T>({ side, side }, values.data());
}

template <class T>
std::vector<py::ssize_t> shape_of(const array<T>& values)
{
    return { values.shape(), values.shape() + values.ndim() };
}

// In Python, None stands for an empty list.
using optional_taps = std::optional<std::vector<gr_complex>>;
using optional_ranges = std::optional<std::vector<kernel::carrier_range>>;

template <class T>
T or_empty(const std::optional<T>& values)
{
    return values.value_or(T{});
}

template <class Block, class... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

// A setter waits for work() to finish with the old settings; Python blocks must run meanwhile.
inline const py::call_guard<py::gil_scoped_release> unlocked;

//! Gives CNC's and DAR's blocks and kernels the same arguments, and then those of `extra`.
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
                                      More... more) {
                  const kernel::receiver_options options{
                      { or_empty(weights), rounds, model_fft_len }, or_empty(weight_ranges), hoc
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
              extra...);
}

//! The same for expectation propagation.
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

//! For a block that takes one tap a carrier.
template <class Class>
void def_channel(Class& bound)
{
    using block = typename Class::type;
    bound.def("channel", &block::channel);
    bound.def(
        "set_channel",
        [](block& self, const optional_taps& channel) { self.set_channel(or_empty(channel)); },
        "channel"_a,
        unlocked);
}

//! Gives the fading block and its kernel the same arguments.
template <class Class, class Make>
void def_multipath_init(Class& bound, Make make)
{
    using doubles = std::optional<std::vector<double>>;
    bound.def(py::init([make](const carrier_grid& grid,
                              int paths,
                              double noise_power,
                              uint64_t seed,
                              const doubles& powers_db,
                              const doubles& delays,
                              int symbols_per_fade) {
                  return make({ grid,
                                paths,
                                or_empty(powers_db),
                                or_empty(delays),
                                symbols_per_fade,
                                noise_power,
                                seed });
              }),
              "grid"_a,
              "paths"_a = 4,
              "noise_power"_a = 0.0,
              "seed"_a = 0,
              py::kw_only(),
              "powers_db"_a = py::none(),
              "delays"_a = py::none(),
              "symbols_per_fade"_a = 1);
}

void bind_array_blocks(py::module_& module);
void bind_coding(py::module_& module);
void bind_hoc(py::module_& module);
void bind_measurement(py::module_& module);
void bind_models(py::module_& module);
void bind_oam_blocks(py::module_& module);
void bind_oam_models(py::module_& module);
void bind_radio(py::module_& module);
void bind_blocks(py::module_& module);

} // namespace gr::declip::bindings
