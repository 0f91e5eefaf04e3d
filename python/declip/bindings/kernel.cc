// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels on NumPy arrays. The last axis is one symbol; any before it are kept.
#include "kernel_common.h"

#include <gnuradio/declip/constellation.h>
#include <gnuradio/declip/kernel/amplifier_stream.h>
#include <gnuradio/declip/kernel/clip_filter.h>
#include <gnuradio/declip/kernel/ofdm.h>
#include <gnuradio/declip/kernel/symbol_mapper.h>

#include <atomic>

namespace gr::declip::bindings {
namespace {

using namespace kernel;

template <cancellation Method>
struct guarded_receiver : guarded<receiver> {
    using guarded::guarded;
    std::atomic<size_t> iterations_run{ 0 };
};

//! A pointer to each symbol's channel.
std::vector<const gr_complex*>
channel_rows(const complex_array& channel, size_t symbols, size_t carriers)
{
    const size_t rows = count_rows("channel", channel, carriers);
    if (rows != 1 && rows != symbols)
        refuse("channel has ",
               rows,
               " rows; it must have 1, or one for each of the ",
               symbols,
               " symbols");
    std::vector<const gr_complex*> channels;
    for (size_t i = 0; i < symbols; ++i)
        channels.push_back(channel.data() + i % rows * carriers);
    return channels;
}

template <cancellation Method>
py::array_t<gr_complex> trace(guarded_receiver<Method>& self,
                              const complex_array& received,
                              const std::vector<int>& iterations,
                              const std::optional<complex_array>& channel,
                              uint64_t first_symbol)
{
    const size_t carriers = self.kernel.settings().link.grid.size();
    const size_t symbols = count_rows("received", received, carriers);
    std::vector<const gr_complex*> channels;
    if (channel)
        channels = channel_rows(*channel, symbols, carriers);
    std::vector<py::ssize_t> shape = shape_of(received);
    shape.insert(shape.begin(), iterations.size());
    return self.template run<gr_complex>(received, symbols, shape, [&](auto... buffers) {
        self.iterations_run += self.kernel.trace(
            buffers..., iterations, first_symbol, channel ? channels.data() : nullptr);
    });
}

template <cancellation Method>
py::array receive(guarded_receiver<Method>& self,
                  const complex_array& received,
                  const std::optional<complex_array>& channel,
                  uint64_t first_symbol)
{
    return trace(self, received, { self.kernel.settings().iterations }, channel, first_symbol)
        .reshape(shape_of(received));
}

template <cancellation Method>
void bind_receiver(py::module_& module, const char* name, const char* summary)
{
    using self_type = guarded_receiver<Method>;
    py::class_<self_type> bound(module, name, summary);
    def_receiver_init(
        bound, Method, [](const auto& settings) { return std::make_unique<self_type>(settings); });
    bound
        .def("process",
             &receive<Method>,
             "received"_a,
             "channel"_a = py::none(),
             "first_symbol"_a = 0,
             "Soft symbols. The channel is one row for all symbols, or a row for each.")
        .def("trace",
             &trace<Method>,
             "received"_a,
             "iterations"_a,
             "channel"_a = py::none(),
             "first_symbol"_a = 0,
             "The soft symbols after each of a rising list of iteration counts, from one pass.")
        .def("iterations_run", [](const self_type& self) { return self.iterations_run.load(); });
}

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

    bind_receiver<cancellation::cnc>(module, "cnc_receiver", "The kernel of cnc_receiver_vcvc.");
    bind_receiver<cancellation::dar>(module, "dar_receiver", "The kernel of dar_receiver_vcvc.");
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
    bind_ofdm(module);
    bind_mapper(module);
    bind_array(module);
    bind_oam(module);
    bind_simulation(module);
}
