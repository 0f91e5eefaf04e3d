// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::declip {

//! Floats in the widest vector. Planar arrays are padded to a multiple of it.
inline constexpr size_t max_lanes = 16;

constexpr size_t padded(size_t n) { return (n + max_lanes - 1) / max_lanes * max_lanes; }

//! Read-only complex values, kept as separate real and imaginary arrays.
struct const_planar {
    const float* re;
    const float* im;

    const_planar operator+(ptrdiff_t n) const { return { re + n, im + n }; }
};

//! Writable complex values, kept as separate real and imaginary arrays.
struct planar {
    float* re;
    float* im;

    planar operator+(ptrdiff_t n) const { return { re + n, im + n }; }
    operator const_planar() const { return { re, im }; }
};

} // namespace gr::declip
