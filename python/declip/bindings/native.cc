// SPDX-License-Identifier: GPL-3.0-or-later
#include "common.h"

#include <gnuradio/declip/simd.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::declip;
    using namespace gr::declip::bindings;

    // These register the base classes of our blocks, and the constellations.
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.digital");
    py::module_::import("gnuradio.fec");

    module.attr("__version__") = DECLIP_VERSION;
    module.def(
        "simd_targets", &simd_targets, "The instruction sets that can run here, best first.");
    module.def("simd_target", &simd_target, "The instruction set in use.");
    module.def("set_simd_target",
               &set_simd_target,
               "name"_a = "",
               "Use one of simd_targets(), or by default the best. Call it before making blocks.");
    bind_models(module);
    bind_oam_models(module);
    bind_hoc(module);
    bind_blocks(module);
    bind_oam_blocks(module);
    bind_array_blocks(module);
    bind_coding(module);
    bind_measurement(module);
    bind_radio(module);
}
