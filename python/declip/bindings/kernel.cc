// SPDX-License-Identifier: GPL-3.0-or-later
// The extension declip.kernel: the kernels on NumPy arrays. Its help is in ../_bound/help/.
#include "core/guarded.h"

PYBIND11_MODULE(kernel, module)
{
    using namespace gr::declip::bindings;

    // This registers the grids, amplifiers and models that the kernels take.
    py::module_::import("gnuradio.declip._native");
    bind_core_kernels(module);
    bind_amplifier_kernels(module);
    bind_ofdm_kernels(module);
    bind_channel_kernels(module);
    bind_coding_kernels(module);
    bind_array_kernels(module);
    bind_oam_kernels(module);
    bind_receiver_kernels(module);
    bind_mcnc_kernel(module);
    bind_coded_receiver_kernel(module);
    bind_canceller_kernel(module);
    bind_meter_kernels(module);
    bind_radio_kernels(module);
}
