// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/receiver.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::declip::bindings {

namespace py = pybind11;
using namespace py::literals;

//! An argument that takes any array or list, and converts it if it must.
template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
py::array_t<T> to_array(const std::vector<T>& values)
{
    return py::array_t<T>(values.size(), values.data());
}

template <class T>
std::vector<py::ssize_t> shape_of(const array<T>& values)
{
    return { values.shape(), values.shape() + values.ndim() };
}

// In Python, None stands for an empty list.
using optional_taps = std::optional<std::vector<gr_complex>>;
using optional_ranges = std::optional<std::vector<kernel::carrier_range>>;

template <class T>
T or_empty(const std::optional<T>& values)
{
    return values.value_or(T{});
}

void bind_models(py::module_& module);
void bind_blocks(py::module_& module);

} // namespace gr::declip::bindings
