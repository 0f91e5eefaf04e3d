// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/weighted.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/weighted.cc"
#include <hwy/foreach_target.h>

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

void weigh_and_add(const_planar in,
                   const float* weights,
                   const_planar other,
                   float other_scale,
                   planar out,
                   size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const cvec scaled = mul(load(other + i), splat(other_scale));
        store(mul_add(load(in + i), hn::LoadU(df, weights + i), scaled), out + i);
    }
}

float weighted_dot(const_planar a, const_planar b, const float* weights, size_t n)
{
    vec sum = hn::Zero(df);
    for (size_t i = 0; i < n; i += lanes)
        sum = hn::MulAdd(dot(load(a + i), load(b + i)), hn::LoadU(df, weights + i), sum);
    return total(sum);
}

float sum_of_products(const float* a, const float* b, size_t n)
{
    vec sum = hn::Zero(df);
    for (size_t i = 0; i < n; i += lanes)
        sum = hn::MulAdd(hn::LoadU(df, a + i), hn::LoadU(df, b + i), sum);
    return total(sum);
}

void blend(const float* a, float a_scale, const float* b, float b_scale, float* out, size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const vec scaled = hn::LoadU(df, b + i) * splat(b_scale);
        hn::StoreU(hn::MulAdd(hn::LoadU(df, a + i), splat(a_scale), scaled), df, out + i);
    }
}

void multiply_reals(const float* a, const float* b, float* out, size_t n)
{
    for (size_t i = 0; i < n; i += lanes)
        hn::StoreU(hn::LoadU(df, a + i) * hn::LoadU(df, b + i), df, out + i);
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(weigh_and_add);
HWY_EXPORT(weighted_dot);
HWY_EXPORT(sum_of_products);
HWY_EXPORT(blend);
HWY_EXPORT(multiply_reals);

void weigh(const_planar in,
           const float* weights,
           const_planar other,
           float other_scale,
           planar out,
           size_t n)
{
    DECLIP_DISPATCH(weigh_and_add)(in, weights, other, other_scale, out, n);
}

float weighted_dot(const_planar a, const_planar b, const float* weights, size_t n)
{
    return DECLIP_DISPATCH(weighted_dot)(a, b, weights, n);
}

float sum_of_products(const float* a, const float* b, size_t n)
{
    return DECLIP_DISPATCH(sum_of_products)(a, b, n);
}

void blend(const float* a, float a_scale, const float* b, float b_scale, float* out, size_t n)
{
    DECLIP_DISPATCH(blend)(a, a_scale, b, b_scale, out, n);
}

void multiply(const float* a, const float* b, float* out, size_t n)
{
    DECLIP_DISPATCH(multiply_reals)(a, b, out, n);
}

} // namespace gr::declip::simd
#endif
