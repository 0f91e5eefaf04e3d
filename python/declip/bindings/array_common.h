// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include "require.h"

#include <gnuradio/declip/constellation.h>
#include <gnuradio/declip/kernel/mcnc_receiver.h>

#include <variant>

namespace gr::declip::bindings {

using one_or_many = std::variant<kernel::amplifier::sptr, std::vector<kernel::amplifier::sptr>>;

inline std::vector<kernel::amplifier::sptr> as_list(const one_or_many& amplifiers)
{
    const auto* one = std::get_if<kernel::amplifier::sptr>(&amplifiers);
    return one ? std::vector{ *one } : std::get<1>(amplifiers);
}

//! Refuses an array that has the right size but, say, its axes exchanged. A flat one will do.
inline void check_matrices(const char* name,
                           const array<gr_complex>& values,
                           const kernel::array_settings& settings)
{
    const py::ssize_t rank = values.ndim(), carriers = settings.grid.size();
    if (rank > 1 &&
        (values.shape(rank - 2) != settings.antennas || values.shape(rank - 1) != carriers))
        refuse(name,
               " has the shape ",
               std::string(py::str(values.attr("shape"))),
               "; it must end in (",
               settings.antennas,
               ", ",
               carriers,
               "), antennas by carriers");
}

inline std::vector<gr_complex>
flatten(const char* name, const optional_array& values, const kernel::array_settings& settings)
{
    if (!values)
        return {};
    check_matrices(name, *values, settings);
    return { values->data(), values->data() + values->size() };
}

template <class Class>
void def_array_setters(Class& bound)
{
    using block = typename Class::type;
    bound
        .def(
            "set_amplifier",
            [](block& self, const one_or_many& amplifier) {
                self.set_amplifier(as_list(amplifier));
            },
            "amplifier"_a,
            unlocked)
        .def("set_ibo_db", &block::set_ibo_db, "ibo_db"_a, unlocked)
        .def(
            "set_precoder",
            [](block& self, const optional_array& precoder) {
                const std::vector<gr_complex> values = flatten("precoder", precoder, self.array());
                const py::gil_scoped_release released;
                self.set_precoder(values);
            },
            "precoder"_a);
}

template <class Block>
void set_link(Block& block, const optional_array& channel, const optional_array& precoder)
{
    const std::vector<gr_complex> taps = flatten("channel", channel, block.array());
    if (precoder)
        block.set_link(taps, flatten("precoder", precoder, block.array()));
    else
        block.set_channel(taps);
}

//! What the iterative receivers behind an array share.
template <class Class>
void def_link_setters(Class& bound)
{
    using block = typename Class::type;
    bound
        .def("set_channel",
             &set_link<block>,
             "channel"_a,
             "precoder"_a = py::none(),
             "A precoder, if given, changes at the same symbol.")
        .def("set_constellation", &block::set_constellation, "constellation"_a, unlocked)
        .def("iterations", &block::iterations)
        .def("set_iterations", &block::set_iterations, "iterations"_a, unlocked)
        .def("threads", &block::threads)
        .def("set_threads", &block::set_threads, "threads"_a, unlocked)
        .def("iterations_run", &block::iterations_run);
}

//! Gives the MCNC block and its kernel the same first arguments.
template <class... More, class Class, class Make, class... Keywords>
void def_mcnc_init(Class& bound, Make make, const Keywords&... keywords)
{
    bound.def(py::init([make](const carrier_grid& grid,
                              const digital::constellation_sptr& constellation,
                              const one_or_many& amplifier,
                              int antennas,
                              int iterations,
                              bool exact,
                              int threads,
                              double model_error_db,
                              int users,
                              std::optional<int> model_fft_len,
                              const More&... more) {
                  const kernel::array_settings array{
                      grid, as_list(amplifier), antennas, users, model_fft_len
                  };
                  return make({ array,
                                labelled_points(constellation),
                                iterations,
                                exact,
                                threads,
                                model_error_db },
                              more...);
              }),
              "grid"_a,
              "constellation"_a,
              "amplifier"_a,
              "antennas"_a,
              "iterations"_a = 8,
              "exact"_a = false,
              "threads"_a = 1,
              py::kw_only(),
              "model_error_db"_a = kernel::default_model_error_db,
              "users"_a = 1,
              "model_fft_len"_a = py::none(),
              keywords...);
}

} // namespace gr::declip::bindings
