// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::declip {

//! Throws std::invalid_argument, which is a ValueError in Python, with the parts joined.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

//! NaN is outside every range.
template <class T>
T require_range(const char* name, T value, T lowest, T highest)
{
    if (!(value >= lowest && value <= highest))
        refuse(name, " is ", value, "; it must be from ", lowest, " to ", highest);
    return value;
}

//! A power whose samples, and their squares, stay well inside single precision.
inline double require_power(const char* name, double value)
{
    return require_range(name, value, 1e-20, 1e20);
}

inline double require_noise_variance(double value)
{
    return require_range("noise_variance", value, 0.0, 1e20);
}

inline double require_noise_power(double value)
{
    return require_range("noise_power", value, 0.0, 1e20);
}

inline int require_iterations(int value) { return require_range("iterations", value, 0, 10000); }

inline size_t require_modes(int value) { return require_range("modes", value, 1, 256); }

template <class T>
bool is_finite(const T& value)
{
    return std::isfinite(std::real(value)) && std::isfinite(std::imag(value));
}

template <class T>
void require_finite(const char* name, const std::vector<T>& values)
{
    for (size_t i = 0; i < values.size(); ++i)
        if (!is_finite(values[i]))
            refuse(name, "[", i, "] is ", values[i], "; it must be finite");
}

inline void require_size(const char* name, size_t size, size_t wanted, const char* each)
{
    if (size != wanted)
        refuse(name, " has ", size, " values; it must have ", wanted, ", one for each ", each);
}

template <class Pointer>
const Pointer& require_object(const char* name, const Pointer& object)
{
    if (!object)
        refuse(name, " is None; it must be given");
    return object;
}

} // namespace gr::declip
