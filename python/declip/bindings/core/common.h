// SPDX-License-Identifier: GPL-3.0-or-later
// Argument types and helpers that all the bindings share.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/declip/constellation.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::declip::bindings {

namespace py = pybind11;
using namespace py::literals;

/*!
 * An argument that takes any array or list, and casts it to T. _bound/calls.py first refuses values
 * whose meaning the cast would change; it takes uint8_t for bits and float for LLRs.
 */
template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using optional_array = std::optional<array<gr_complex>>;

/*!
 * An argument of 64 bits without a sign, such as a seed or a position in a stream.
 *
 * pybind11 names every integer `int` in a signature. This type has a name of its own there, so that
 * _bound/calls.py knows each argument's range and can say which one is outside it.
 */
struct unsigned_64 {
    unsigned_64(uint64_t value = 0) : value(value) {}
    operator uint64_t() const { return value; }

    uint64_t value;
};

template <class T>
py::array_t<T> to_array(const std::vector<T>& values)
{
    return py::array_t<T>(values.size(), values.data());
}

//! A square matrix from its values, row by row.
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

//! A complex value for each carrier. Python's None stands for the kernels' empty vector.
using optional_taps = std::optional<std::vector<gr_complex>>;

template <class T>
T or_empty(const std::optional<T>& values)
{
    return values.value_or(T{});
}

template <class Block, class... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

//! A value that never changes, and that blocks and kernels share by pointer.
template <class Model, class... Base>
using model_class = py::class_<Model, Base..., std::shared_ptr<Model>>;

//! Releases the GIL. A setter may wait for work() to return, and Python blocks must run meanwhile.
inline const py::call_guard<py::gil_scoped_release> unlocked;

//! Binds channel() and set_channel() of a block whose channel is one complex gain per carrier.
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

// What native.cc registers.
void bind_core_values(py::module_& module);
void bind_frame_layout(py::module_& module);
void bind_amplifier_models(py::module_& module);
void bind_oam_models(py::module_& module);
void bind_hoc_model(py::module_& module);
void bind_code(py::module_& module);
void bind_core_blocks(py::module_& module);
void bind_amplifier_blocks(py::module_& module);
void bind_ofdm_blocks(py::module_& module);
void bind_channel_blocks(py::module_& module);
void bind_coding_blocks(py::module_& module);
void bind_array_blocks(py::module_& module);
void bind_oam_blocks(py::module_& module);
void bind_receiver_blocks(py::module_& module);
void bind_receiver_table(py::module_& module);
void bind_hoc_block(py::module_& module);
void bind_mcnc_block(py::module_& module);
void bind_coded_receiver_block(py::module_& module);
void bind_canceller_block(py::module_& module);
void bind_meter_blocks(py::module_& module);
void bind_radio(py::module_& module);

} // namespace gr::declip::bindings

namespace pybind11::detail {

template <>
struct type_caster<gr::declip::bindings::unsigned_64> {
    PYBIND11_TYPE_CASTER(gr::declip::bindings::unsigned_64, const_name("numpy.uint64"));

    bool load(handle source, bool convert)
    {
        make_caster<uint64_t> integer;
        if (!integer.load(source, convert))
            return false;
        value = cast_op<uint64_t>(integer);
        return true;
    }
};

} // namespace pybind11::detail
