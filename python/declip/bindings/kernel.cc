// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels on NumPy arrays. The last axis is one symbol; any before it are kept.
#include "kernel_common.h"

#include <gnuradio/declip/constellation.h>
#include <gnuradio/declip/kernel/amplifier_stream.h>
#include <gnuradio/declip/kernel/clip_filter.h>
#include <gnuradio/declip/kernel/ofdm.h>
#include <gnuradio/declip/kernel/symbol_mapper.h>

namespace gr::declip::bindings {
namespace {

using namespace kernel;

void bind_distortion(py::module_& module)
{
    using stream = guarded<amplifier_stream>;
    py::class_<stream>(module,
                       "amplifier_stream",
                       "An amplifier that keeps its memory between calls, as amplifier_cc does.")
        .def(py::init<amplifier::sptr>(), "amplifier"_a)
        .def(
            "process",
            [](stream& self, const complex_array& samples) {
                return self.run<gr_complex>(
                    samples, samples.size(), shape_of(samples), [&](auto... buffers) {
                        self.kernel.process(buffers...);
                    });
            },
            "samples"_a);

    using filter = guarded<clip_filter>;
    py::class_<filter>(module, "clip_filter", "The kernel of clip_filter_vcvc.")
        .def(py::init([](const carrier_grid& grid,
                         const amplifier::sptr& model,
                         int rounds,
                         const optional_taps& weights,
                         std::optional<int> model_fft_len) {
                 return std::make_unique<filter>(distortion_settings{
                     grid, model, { or_empty(weights), rounds, model_fft_len } });
             }),
             "grid"_a,
             "amplifier"_a,
             "rounds"_a = 1,
             py::kw_only(),
             "weights"_a = py::none(),
             "model_fft_len"_a = py::none())
        .def(
            "process",
            [](filter& self, const complex_array& symbols) {
                const size_t count =
                    count_rows("symbols", symbols, self.kernel.settings().grid.size());
                return self.run<gr_complex>(
                    symbols, count, shape_of(symbols), [&](auto... buffers) {
                        self.kernel.process(buffers...);
                    });
            },
            "symbols"_a);
}

template <class Kernel>
auto ofdm_class(py::module_& module, const char* name, const char* pilots, const char* summary)
{
    return py::class_<guarded<Kernel>>(module, name, summary)
        .def(py::init([](const carrier_grid& grid,
                         int cp_len,
                         int oversampling,
                         double signal_power,
                         bool data_only) {
                 return std::make_unique<guarded<Kernel>>(
                     ofdm_settings{ grid, cp_len, oversampling, signal_power, data_only });
             }),
             "grid"_a,
             "cp_len"_a = 0,
             "oversampling"_a = 1,
             "signal_power"_a = 1.0,
             py::arg(pilots) = false);
}

void bind_ofdm(py::module_& module)
{
    ofdm_class<ofdm_modulator>(
        module, "ofdm_modulator", "insert_pilots", "The kernel of ofdm_modulator_vcc.")
        .def(
            "process",
            [](guarded<ofdm_modulator>& self, const complex_array& symbols, uint64_t first_symbol) {
                const ofdm_settings& settings = self.kernel.settings();
                const py::ssize_t count = count_rows("symbols", symbols, settings.item_len());
                return self.run<gr_complex>(
                    symbols,
                    count,
                    { count * py::ssize_t(settings.symbol_len()) },
                    [&](auto... buffers) { self.kernel.process(buffers..., first_symbol); });
            },
            "symbols"_a,
            "first_symbol"_a = 0);

    ofdm_class<ofdm_demodulator>(
        module, "ofdm_demodulator", "remove_pilots", "The kernel of ofdm_demodulator_cvc.")
        .def(
            "process",
            [](guarded<ofdm_demodulator>& self, const complex_array& samples) {
                const ofdm_settings& settings = self.kernel.settings();
                const py::ssize_t count = count_symbols("samples", samples, settings.symbol_len());
                return self.run<gr_complex>(
                    samples,
                    count,
                    { count, py::ssize_t(settings.item_len()) },
                    [&](auto... buffers) { self.kernel.process(buffers...); });
            },
            "samples"_a);
}

void bind_mapper(py::module_& module)
{
    using mapper = guarded<symbol_mapper>;
    py::class_<mapper>(
        module, "symbol_mapper", "The kernel of symbol_mapper_bvc and symbol_demapper_vcb.")
        .def(py::init(
                 [](const carrier_grid& grid, const digital::constellation_sptr& constellation) {
                     return std::make_unique<mapper>(
                         mapping_settings{ grid, labelled_points(constellation) });
                 }),
             "grid"_a,
             "constellation"_a)
        .def_property_readonly(
            "bits_per_item",
            [](const mapper& self) { return self.kernel.settings().bits_per_item(); })
        .def(
            "map",
            [](mapper& self, const array<uint8_t>& bits, uint64_t first_symbol) {
                const mapping_settings& settings = self.kernel.settings();
                const py::ssize_t count = count_symbols("bits", bits, settings.bits_per_item());
                return self.run<gr_complex>(
                    bits,
                    count,
                    { count, py::ssize_t(settings.grid.size()) },
                    [&](auto... buffers) { self.kernel.map(buffers..., first_symbol); });
            },
            "bits"_a,
            "first_symbol"_a = 0)
        .def(
            "demap",
            [](mapper& self, const complex_array& symbols) {
                const mapping_settings& settings = self.kernel.settings();
                const py::ssize_t count = count_rows("symbols", symbols, settings.grid.size());
                return self.run<uint8_t>(symbols,
                                         count,
                                         { count * py::ssize_t(settings.bits_per_item()) },
                                         [&](auto... buffers) { self.kernel.demap(buffers...); });
            },
            "symbols"_a);
}

} // namespace
} // namespace gr::declip::bindings

PYBIND11_MODULE(kernel, module)
{
    using namespace gr::declip::bindings;

    py::module_::import("gnuradio.declip._native");
    module.doc() = "The blocks' signal processing on NumPy arrays, with the GIL released.";
    bind_distortion(module);
    bind_receivers(module);
    bind_coding_kernels(module);
    bind_ofdm(module);
    bind_mapper(module);
    bind_array(module);
    bind_oam(module);
    bind_radio_kernels(module);
    bind_simulation(module);
}
