// SPDX-License-Identifier: GPL-3.0-or-later
// The extension declip._native: the blocks, and the grids, amplifiers and models that they are made
// from. Its help is in ../_bound/help/.
#include "core/common.h"

#include <gnuradio/declip/simd.h>

#include <gnuradio/hier_block2.h>

namespace {

/*!
 * Connects a hierarchical block's own message port to the port of that name on an inner block.
 *
 * msg_connect() makes the hierarchical block own both ends of a connection. A block that owns
 * itself is never freed, nor are its buffers, so its own end is a pointer that owns nothing.
 */
void connect_own_port(const gr::basic_block_sptr& outer,
                      const gr::basic_block_sptr& inner,
                      const std::string& port,
                      bool is_input)
{
    auto& owner = dynamic_cast<gr::hier_block2&>(*outer);
    const gr::basic_block_sptr itself(gr::basic_block_sptr(), outer.get());
    owner.msg_connect(is_input ? itself : inner, port, is_input ? inner : itself, port);
}

/*!
 * Connects a block that is written in Python to the next one within a hierarchical block.
 *
 * GNU Radio calls such a block through a borrowed reference, and crashes if Python has freed the
 * object. This connection owns the object, so it lives as long as a flowgraph has the connection.
 */
void connect_python_block(const gr::basic_block_sptr& outer,
                          const pybind11::object& source,
                          const gr::basic_block_sptr& destination)
{
    const auto gateway = source.attr("to_basic_block")().cast<gr::basic_block_sptr>();
    auto release = [kept = gateway, object = source.inc_ref()](gr::basic_block*) mutable {
        kept.reset();
        if (Py_IsInitialized()) {
            const pybind11::gil_scoped_acquire lock;
            object.dec_ref();
        }
    };
    const gr::basic_block_sptr owning(gateway.get(), std::move(release));
    dynamic_cast<gr::hier_block2&>(*outer).connect(owning, 0, destination, 0);
}

} // namespace

PYBIND11_MODULE(_native, module)
{
    using namespace gr::declip;
    using namespace gr::declip::bindings;

    // These imports register the blocks' base classes, the constellations and the FEC coders.
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.digital");
    py::module_::import("gnuradio.fec");

    module.attr("__version__") = DECLIP_VERSION;
    module.def("simd_targets", &simd_targets);
    module.def("simd_target", &simd_target);
    module.def("set_simd_target", &set_simd_target, "name"_a = "");
    module.def("connect_own_port", &connect_own_port, "outer"_a, "inner"_a, "port"_a, "is_input"_a);
    module.def(
        "connect_python_block", &connect_python_block, "outer"_a, "source"_a, "destination"_a);

    // A signature names a class only once it is registered, so the values that blocks are made
    // from come first. A base class also precedes those that derive from it.
    bind_core_values(module);
    bind_frame_layout(module);
    bind_amplifier_models(module);
    bind_oam_models(module);
    bind_hoc_model(module);
    bind_code(module);

    bind_core_blocks(module);
    bind_amplifier_blocks(module);
    bind_ofdm_blocks(module);
    bind_channel_blocks(module);
    bind_coding_blocks(module);
    bind_array_blocks(module);
    bind_oam_blocks(module);
    bind_receiver_blocks(module);
    bind_receiver_table(module);
    bind_hoc_block(module);
    bind_mcnc_block(module);
    bind_coded_receiver_block(module);
    bind_canceller_block(module);
    bind_meter_blocks(module);
    bind_radio(module);
}
