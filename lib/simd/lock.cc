// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/lock.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/lock.cc"
#include <hwy/foreach_target.h>

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

//! a * conj(b)
HWY_INLINE cvec mul_conjugate(cvec a, cvec b)
{
    return { dot(a, b), hn::NegMulAdd(a.re, b.im, a.im * b.re) };
}

lock_sums measure_lock(const_planar values,
                       const_planar points,
                       selection elements,
                       error_bounds bounds,
                       planar decided,
                       planar scores,
                       size_t n)
{
    const vec zero = hn::Zero(df), one = splat(1.0f);
    vec count = zero, slope = zero, score_power = zero, error = zero, power = zero, level = zero;
    cvec correlation{ zero, zero };
    for (size_t i = 0; i < n; i += lanes) {
        const auto is_selected = hn::LoadU(df, elements.kinds + i) == splat(elements.kind);
        const vec weight = hn::IfThenElseZero(is_selected, hn::LoadU(df, elements.weights + i));
        const cvec s = load(points + i), z = load(values + i), e = sub(z, s);
        const vec e2 = norm(e), s2 = norm(s), t = e2 * splat(bounds.inverse_radius_squared);
        const vec near_weight = hn::IfThenElseZero(t < one, weight);
        const vec taper = one - hn::Min(t, one), weighted_taper = near_weight * taper;
        const cvec score = mul(e, weighted_taper);

        count = count + weight;
        slope = slope + (weighted_taper + weighted_taper - near_weight);
        score_power = hn::MulAdd(weighted_taper * taper, e2, score_power);
        error = hn::MulAdd(weight, hn::Min(e2, splat(bounds.most_error)), error);
        power = hn::MulAdd(weight, s2, power);
        level = hn::MulAdd(weight, hn::Min(norm(z), splat(6 * bounds.most_error)), level);
        correlation = add(correlation, mul_conjugate(score, s));
        if (decided.re) {
            store(select(is_selected, s, load(decided + i)), decided + i);
            store(select(is_selected, score, load(scores + i)), scores + i);
        }
    }
    return { total(count), total(slope), total(score_power),
             total(error), total(power), { total(correlation.re), total(correlation.im) },
             total(level) };
}

lag_sums follow_gains(
    const_planar scores, const_planar decided, planar errors, float step, planar factors, size_t n)
{
    vec correlation = hn::Zero(df), power = hn::Zero(df);
    for (size_t i = 0; i < n; i += lanes) {
        const cvec u = mul_conjugate(load(scores + i), load(decided + i));
        correlation = correlation + dot(u, load(errors + i));
        power = power + norm(u);
        store(u, errors + i);
        if (step != 0) {
            const cvec factor = load(factors + i);
            store(mul_add(mul(factor, u), splat(-step), factor), factors + i);
        }
    }
    return { total(correlation), total(power) };
}

void inverse_or_zero(const float* in, float* out, size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const vec x = hn::LoadU(df, in + i);
        const vec inverse = splat(1.0f) / hn::Max(x, splat(1e-20f));
        hn::StoreU(hn::IfThenElseZero(x >= hn::Zero(df), inverse), df, out + i);
    }
}

void power_or_zero(const_planar in, float* out, size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const vec power = norm(load(in + i));
        hn::StoreU(hn::IfThenElseZero(power < splat(1e30f), power), df, out + i);
    }
}

void weigh_strengths(
    float* strengths, float scale, float noise, float* weights, float* shrinks, size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const vec strength = hn::LoadU(df, strengths + i) * splat(scale);
        hn::StoreU(strength, df, strengths + i);
        hn::StoreU(hn::Min(strength, splat(1.0f)), df, weights + i);
        const vec shrink = strength * splat(1 + noise) / (strength + splat(noise));
        hn::StoreU(hn::Min(shrink, splat(1.0f)), df, shrinks + i);
    }
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(measure_lock);
HWY_EXPORT(follow_gains);
HWY_EXPORT(inverse_or_zero);
HWY_EXPORT(power_or_zero);
HWY_EXPORT(weigh_strengths);

lock_sums measure_lock(const_planar values,
                       const_planar points,
                       selection elements,
                       error_bounds bounds,
                       planar decided,
                       planar scores,
                       size_t n)
{
    return DECLIP_DISPATCH(measure_lock)(values, points, elements, bounds, decided, scores, n);
}

lag_sums follow_gains(
    const_planar scores, const_planar decided, planar errors, float step, planar factors, size_t n)
{
    return DECLIP_DISPATCH(follow_gains)(scores, decided, errors, step, factors, n);
}

void inverse_or_zero(const float* in, float* out, size_t n)
{
    DECLIP_DISPATCH(inverse_or_zero)(in, out, n);
}

void power_or_zero(const_planar in, float* out, size_t n)
{
    DECLIP_DISPATCH(power_or_zero)(in, out, n);
}

void weigh_strengths(
    float* strengths, float scale, float noise, float* weights, float* shrinks, size_t n)
{
    DECLIP_DISPATCH(weigh_strengths)(strengths, scale, noise, weights, shrinks, n);
}

} // namespace gr::declip::simd
#endif
