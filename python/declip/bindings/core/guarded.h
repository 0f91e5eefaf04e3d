// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a kernel on NumPy arrays, and checks their shapes. An array's last axis is one symbol.
#pragma once

#include "core/common.h"

#include "require.h"

#include <mutex>

namespace gr::declip::bindings {

using complex_array = array<gr_complex>;

//! A kernel and its lock. A kernel has working memory, so threads that share one must take turns.
template <class Kernel>
struct guarded {
    template <class... Arguments>
    explicit guarded(const Arguments&... arguments) : kernel(arguments...)
    {
    }

    //! Returns a new array of `shape`, which action(in, out, symbols) fills without the GIL.
    template <class Out, class In, class Action>
    py::array_t<Out>
    run(const array<In>& in, size_t symbols, const std::vector<py::ssize_t>& shape, Action action)
    {
        py::array_t<Out> out(shape);
        Out* const data = out.mutable_data();
        {
            const py::gil_scoped_release released;
            const std::lock_guard lock(mutex);
            action(in.data(), data, symbols);
        }
        return out;
    }

    Kernel kernel;
    std::mutex mutex;
};

//! Makes a kernel from its settings: the `make` of a def_..._init().
template <class Kernel>
constexpr auto make_guarded =
    [](const std::decay_t<decltype(std::declval<Kernel>().settings())>& settings) {
        return std::make_unique<guarded<Kernel>>(settings);
    };

//! The number of rows in an array whose last axis must be `length` long: one value per `each`.
inline py::ssize_t
count_rows(const char* name, const complex_array& rows, size_t length, const char* each = "carrier")
{
    const size_t given = rows.ndim() > 0 ? rows.shape(rows.ndim() - 1) : 1;
    require_size((std::string("a row of ") + name).c_str(), given, length, each);
    return rows.size() / length;
}

//! The number of symbols in an array of any shape, which must hold whole symbols of `length`.
inline py::ssize_t count_symbols(const char* name, const py::array& stream, size_t length)
{
    if (stream.size() % length != 0)
        refuse(name,
               " has ",
               stream.size(),
               " values; it must have a multiple of ",
               length,
               ", the length of a symbol");
    return stream.size() / length;
}

/*!
 * A pointer to each symbol's row of `values`, which holds one row for all symbols or a row for
 * each. Without `values`, every pointer is null.
 */
inline std::vector<const gr_complex*>
row_for_each(const char* name, const optional_array& values, size_t symbols, size_t length)
{
    std::vector<const gr_complex*> rows(symbols);
    if (!values)
        return rows;
    const size_t given = values->size() / length;
    if (values->size() % length != 0 || (given != 1 && given != symbols))
        refuse(name,
               " has ",
               1.0 * values->size() / length,
               " rows; it must have 1, or one for each of the ",
               symbols,
               " symbols");
    for (size_t i = 0; i < symbols; ++i)
        rows[i] = values->data() + i % given * length;
    return rows;
}

//! row_for_each() for a channel, whose last axis must be the carriers.
inline std::vector<const gr_complex*>
channel_rows(const optional_array& channel, size_t symbols, size_t carriers)
{
    if (channel)
        count_rows("channel", *channel, carriers);
    return row_for_each("channel", channel, symbols, carriers);
}

// What kernel.cc registers.
void bind_core_kernels(py::module_& module);
void bind_amplifier_kernels(py::module_& module);
void bind_ofdm_kernels(py::module_& module);
void bind_channel_kernels(py::module_& module);
void bind_coding_kernels(py::module_& module);
void bind_array_kernels(py::module_& module);
void bind_oam_kernels(py::module_& module);
void bind_receiver_kernels(py::module_& module);
void bind_mcnc_kernel(py::module_& module);
void bind_coded_receiver_kernel(py::module_& module);
void bind_canceller_kernel(py::module_& module);
void bind_meter_kernels(py::module_& module);
void bind_radio_kernels(py::module_& module);

} // namespace gr::declip::bindings
