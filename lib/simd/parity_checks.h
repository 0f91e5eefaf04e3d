// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

/*
 * Layered belief propagation for a quasi-cyclic code, on 16-bit LLRs that are positive for a 0.
 *
 * A column of `size` values is stored twice in a row, so that any rotation of it is contiguous. A
 * layer reads its own rotation, and writes that back at the start.
 */
namespace gr::declip::simd {

inline constexpr size_t max_llr_lanes = 32;
inline constexpr float llr_unit = 32;
//! No column has more than 30 checks, so with these limits no sum overflows.
inline constexpr int16_t max_channel_llr = 2000, max_check_llr = 1000;

constexpr size_t padded_llrs(size_t n)
{
    return (n + max_llr_lanes - 1) / max_llr_lanes * max_llr_lanes;
}

//! Offsets from the first column.
struct layer_edge {
    uint32_t column;
    uint32_t rotated;
};

struct layer {
    const layer_edge* edges;
    size_t degree;
    size_t size;
};

//! `messages` has padded_llrs(size) values for each edge, and `scratch` three times that.
void update_layer(layer checks, int16_t* columns, int16_t* messages, int16_t* scratch);

//! Whether all checks hold, with no bit undecided.
bool is_satisfied(layer checks, const int16_t* columns);

//! out = in * scale, rounded and limited, with 0 for NaN. Both arrays have exactly n values.
void quantize_llrs(const float* in, float scale, int16_t* out, size_t n);

} // namespace gr::declip::simd
