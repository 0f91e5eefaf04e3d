// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/guarded.h"
#include "receivers/adaptive.h"

namespace gr::declip::bindings {
namespace {

using adaptive = guarded<kernel::frame_canceller>;
using optional_reals = std::optional<array<double>>;

//! Runs `action` on the kernel, when no other thread does.
template <class Action>
auto in_turn(adaptive& self, Action action)
{
    const py::gil_scoped_release released;
    const std::lock_guard lock(self.mutex);
    return action(self.kernel);
}

//! Returns the symbols. If `llrs` is not null, it receives the LLRs of one symbol after another.
py::array_t<gr_complex> run_frames(adaptive& self,
                                   const complex_array& received,
                                   const optional_array& channel,
                                   const optional_reals& noise,
                                   std::vector<float>* llrs)
{
    const size_t carriers =
        in_turn(self, [](auto& kernel) { return kernel.settings().layout->grid().size(); });
    const size_t symbols = count_rows("received", received, carriers);
    const std::vector<const gr_complex*> taps = channel_rows(channel, symbols, carriers);
    std::vector<float> variances;
    if (noise) {
        const size_t size = noise->size();
        if (noise->ndim() < 1 || size_t(noise->shape(noise->ndim() - 1)) != carriers ||
            (size != carriers && size != symbols * carriers))
            refuse("noise has ", size, " values; it must be one row of carriers, or one a symbol");
        variances.assign(noise->data(), noise->data() + size);
    }
    const auto action = [&](const gr_complex* in, gr_complex* out, size_t count) {
        const frame_layout& layout = *self.kernel.settings().layout;
        for (size_t i = 0; i < count; ++i) {
            const size_t first = i * carriers;
            kernel::frame_canceller::extras more{ taps[i] };
            if (noise)
                more.noise = &variances[first % variances.size()];
            if (const size_t bits = layout.bits()[self.kernel.row()]; llrs && bits > 0) {
                llrs->resize(llrs->size() + bits);
                more.llrs = &llrs->back() + 1 - bits;
            }
            self.kernel.process(in + first, out + first, more);
        }
    };
    return self.run<gr_complex>(received, symbols, shape_of(received), action);
}

} // namespace

void bind_canceller_kernel(py::module_& module)
{
    py::class_<adaptive>(module, "frame_canceller")
        .def(py::init([](const frame_layout::sptr& layout,
                         const amplifier_choice& amplifier,
                         const std::string& method,
                         std::optional<int> iterations,
                         std::optional<int> model_fft_len) {
                 return make_guarded<kernel::frame_canceller>(
                     { layout, given_amplifier(amplifier), method, iterations, model_fft_len });
             }),
             "layout"_a,
             "amplifier"_a = "learn",
             "method"_a = "cnc",
             py::kw_only(),
             "iterations"_a = py::none(),
             "model_fft_len"_a = py::none())
        .def(
            "process",
            [](adaptive& self,
               const complex_array& received,
               const optional_array& channel,
               const optional_reals& noise) {
                return run_frames(self, received, channel, noise, nullptr);
            },
            "received"_a,
            "channel"_a = py::none(),
            "noise"_a = py::none())
        .def(
            "demap",
            [](adaptive& self,
               const complex_array& received,
               const optional_array& channel,
               const optional_reals& noise) {
                std::vector<float> llrs;
                const py::array symbols = run_frames(self, received, channel, noise, &llrs);
                return py::make_tuple(symbols, to_array(llrs));
            },
            "received"_a,
            "channel"_a = py::none(),
            "noise"_a = py::none())
        .def("start_frame",
             [](adaptive& self) { in_turn(self, [](auto& kernel) { kernel.start_frame(); }); })
        .def(
            "set_layout",
            [](adaptive& self, const frame_layout::sptr& layout) {
                in_turn(self, [&](auto& kernel) { kernel.set_layout(layout); });
            },
            "layout"_a)
        .def("amplifier",
             [](adaptive& self) {
                 return in_turn(self, [](auto& kernel) { return kernel.report().amplifier; });
             })
        .def("report", [](adaptive& self) {
            return to_dict(in_turn(self, [](auto& kernel) { return kernel.report(); }));
        });
}

} // namespace gr::declip::bindings
