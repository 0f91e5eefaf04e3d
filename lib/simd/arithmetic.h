// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

/*
 * Element-wise kernels. Those on planar arrays alone round n up to a whole vector, and
 * their output may be one of their inputs.
 */
namespace gr::declip::simd {

//! Values that are consecutive both in an interleaved array and in a planar one.
struct run {
    size_t interleaved;
    size_t planar;
    size_t length;
};

//! Copies exactly the values in the runs.
void deinterleave(const gr_complex* in, planar out, const run* runs, size_t count);
void interleave(const_planar in, gr_complex* out, const run* runs, size_t count);

inline void deinterleave(const gr_complex* in, planar out, size_t n)
{
    const run all{ 0, 0, n };
    deinterleave(in, out, &all, 1);
}

inline void interleave(const_planar in, gr_complex* out, size_t n)
{
    const run all{ 0, 0, n };
    interleave(in, out, &all, 1);
}

//! out = in * factor
void scale(const_planar in, gr_complex factor, planar out, size_t n);

//! Exactly n values. VOLK's ORC kernels would leave the calling thread flushing denormals to zero.
void scale(const gr_complex* in, float factor, gr_complex* out, size_t n);

//! sum += in * factor
void add_scaled(const_planar in, gr_complex factor, planar sum, size_t n);

//! out = a * b
void multiply(const_planar a, const_planar b, planar out, size_t n);

//! sum += a * b * factor
void add_product(const_planar a, const_planar b, gr_complex factor, planar sum, size_t n);

//! sum += |in|^2
void add_power(const_planar in, float* sum, size_t n);

//! out = a * conj(b)
void multiply_conjugate(const_planar a, const_planar b, planar out, size_t n);

//! out = base + gain * (a - b * b_scale)
void add_difference(const_planar base,
                    const_planar gain,
                    const_planar a,
                    const_planar b,
                    float b_scale,
                    planar out,
                    size_t n);

//! Replaces `values` with `fallback` wherever their magnitude does not exceed `level`.
void keep_peaks(planar values, const_planar fallback, float level, size_t n);

} // namespace gr::declip::simd
