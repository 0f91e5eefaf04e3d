// SPDX-License-Identifier: GPL-3.0-or-later
// The table of receivers, and a kernel and a block for any line of it. gnuradio.declip._receivers
// is their face in Python, and none of this is public.
#include "blocks/receivers/named_receiver_block.h"
#include "kernel/receivers/residual_demapper.h"
#include "receivers/arguments.h"
#include "receivers/iterative.h"

#include <gnuradio/declip/kernel/symbol_mapper.h>

namespace gr::declip::bindings {
namespace {

using kernel::named_receiver_settings;
using kernel::receiver_kind;

void bind_kinds(py::module_& module)
{
    py::class_<receiver_kind> kind(module, "receiver_kind");
    kind.def_readonly("name", &receiver_kind::name)
        .def_readonly("title", &receiver_kind::title)
        .def_readonly("default_iterations", &receiver_kind::default_iterations)
        .def_property_readonly("iterates", &receiver_kind::iterates);
    const std::pair<const char*, receiver_kind::trait> traits[] = {
        { "needs_code", receiver_kind::needs_code },
        { "needs_array", receiver_kind::needs_array },
        { "needs_circular_array", receiver_kind::needs_circular_array },
        { "needs_hoc", receiver_kind::needs_hoc },
        { "takes_hoc", receiver_kind::takes_hoc },
        { "takes_weight_ranges", receiver_kind::takes_weight_ranges },
        { "takes_scheme", receiver_kind::takes_scheme },
        { "takes_noise_variance", receiver_kind::takes_noise_variance },
    };
    for (const auto& trait : traits)
        kind.def_property_readonly(trait.first, [which = trait.second](const receiver_kind& self) {
            return self.has(which);
        });

    module.def("receiver_kinds", [] { return kernel::receiver_kinds(); });
    module.def(
        "receiver_names",
        [](bool has_code, bool is_array, bool is_circular_array) {
            return kernel::receiver_names({ has_code, is_array, is_circular_array });
        },
        "has_code"_a,
        "is_array"_a,
        "is_circular_array"_a);
    module.def(
        "find_receiver",
        [](const std::string& method,
           bool has_code,
           bool is_array,
           bool is_circular_array,
           const std::string& key) {
            return kernel::find_receiver(method, { has_code, is_array, is_circular_array }, key);
        },
        "method"_a,
        "has_code"_a,
        "is_array"_a,
        "is_circular_array"_a,
        "key"_a);
}

named_receiver_settings
make_settings(const receiver_kind& kind,
              const carrier_grid& grid,
              const std::variant<digital::constellation_sptr, kernel::index_scheme::sptr>& points,
              const kernel::amplifier::sptr& amplifier,
              std::optional<int> iterations,
              int threads,
              const optional_taps& weights,
              const optional_ranges& weight_ranges,
              int rounds,
              std::optional<int> model_fft_len,
              const kernel::hoc_model::sptr& hoc,
              std::optional<double> noise_variance,
              const optional_amplifier& final_amplifier)
{
    named_receiver_settings settings{
        kind,
        { grid,
          amplifier,
          { or_empty(weights), rounds, model_fft_len, or_empty(final_amplifier) } },
        {},
        iterations.value_or(kind.default_iterations),
        threads
    };
    if (points.index() == 0)
        settings.points = labelled_points(std::get<0>(points));
    else
        settings.scheme = std::get<1>(points);
    settings.weight_ranges = or_empty(weight_ranges);
    settings.hoc = hoc;
    settings.noise_variance = noise_variance;
    return settings;
}

//! The LLRs of rows of soft symbols, given the variance of the noise in each value.
py::array_t<float> residual_llrs(const carrier_grid& grid,
                                 const digital::constellation_sptr& constellation,
                                 const complex_array& soft,
                                 const array<float>& noise)
{
    const py::ssize_t symbols = count_rows("soft", soft, grid.size());
    require_size("noise", noise.size(), soft.size(), "soft symbol");
    const std::vector<gr_complex> points = labelled_points(constellation);
    const py::ssize_t bits = kernel::mapping_settings{ grid, points }.bits_per_item();
    py::array_t<float> llrs({ symbols, bits });
    float* next = llrs.mutable_data();
    kernel::residual_demapper demapper(grid, { points }, 1);
    kernel::symbol_layout layout;
    layout.reset(0, grid, 0);
    for (size_t first = 0; first < static_cast<size_t>(soft.size()); first += grid.size())
        next = demapper.write_llrs(layout, soft.data() + first, noise.data() + first, next);
    return llrs;
}

} // namespace

void bind_receiver_table(py::module_& module)
{
    bind_kinds(module);
    py::class_<named_receiver_settings>(module, "named_receiver_settings")
        .def(py::init(&make_settings),
             "kind"_a,
             "grid"_a,
             "constellation"_a,
             "amplifier"_a,
             "iterations"_a,
             "threads"_a,
             py::kw_only(),
             "weights"_a = py::none(),
             "weight_ranges"_a = py::none(),
             "rounds"_a = 1,
             "model_fft_len"_a = py::none(),
             "hoc"_a = py::none(),
             "noise_variance"_a = py::none(),
             "final_amplifier"_a = py::none());

    py::class_<iterative<kernel::named_receiver>> receiver(module, "named_receiver");
    receiver.def(py::init<named_receiver_settings>(), "settings"_a);
    def_iterative(receiver);

    module.def("residual_llrs", &residual_llrs, "grid"_a, "constellation"_a, "soft"_a, "noise"_a);
    module.def("make_receiver_block", &make_receiver_block, "settings"_a, "channel_tag"_a);
}

} // namespace gr::declip::bindings
