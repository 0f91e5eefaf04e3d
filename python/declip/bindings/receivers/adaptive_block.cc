// SPDX-License-Identifier: GPL-3.0-or-later
#include "receivers/adaptive.h"

#include <gnuradio/declip/canceller_vcvc.h>

namespace gr::declip::bindings {

void bind_canceller_block(py::module_& module)
{
    using block = canceller_vcvc;
    block_class<block, gr::sync_block> bound(module, "canceller_vcvc");
    bound
        .def(
            py::init([](const frame_layout::sptr& layout,
                        const amplifier_choice& amplifier,
                        const std::string& method,
                        const std::string& frame_tag,
                        std::optional<int> iterations,
                        std::optional<int> model_fft_len,
                        const std::string& layout_tag,
                        const std::string& channel_tag,
                        const std::string& second_input,
                        std::optional<int> llr_len,
                        int report_interval) {
                return block::make(
                    { layout, given_amplifier(amplifier), method, iterations, model_fft_len },
                    { frame_tag, layout_tag, channel_tag, second_input, llr_len, report_interval });
            }),
            "layout"_a,
            "amplifier"_a = "learn",
            "method"_a = "cnc",
            "frame_tag"_a = "frame_start",
            py::kw_only(),
            "iterations"_a = py::none(),
            "model_fft_len"_a = py::none(),
            "layout_tag"_a = "layout",
            "channel_tag"_a = "channel",
            "second_input"_a = "channel",
            "llr_len"_a = py::none(),
            "report_interval"_a = 100)
        .def("layout", &block::layout, unlocked)
        .def("set_layout", &block::set_layout, "layout"_a, unlocked)
        .def("amplifier", &block::amplifier, unlocked)
        .def(
            "set_amplifier",
            [](block& self, const amplifier_choice& amplifier) {
                self.set_amplifier(given_amplifier(amplifier));
            },
            "amplifier"_a,
            unlocked)
        .def("set_method", &block::set_method, "method"_a, unlocked)
        .def("set_iterations", &block::set_iterations, "iterations"_a, unlocked)
        .def("reset", &block::reset, unlocked)
        .def("report", [](const block& self) {
            const auto read = [&] {
                const py::gil_scoped_release released;
                return self.report();
            };
            return to_dict(read());
        });
    def_channel(bound);
}

} // namespace gr::declip::bindings
