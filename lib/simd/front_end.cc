// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/front_end.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/front_end.cc"
#include <hwy/foreach_target.h>

#include "simd/complex-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

void rotate(const_planar in, const float* positions, float phase, float slope, planar out, size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const vec angle = hn::MulAdd(hn::LoadU(df, positions + i), splat(slope), splat(phase));
        store(mul(load(in + i), cvec{ hn::Cos(df, angle), hn::Sin(df, angle) }), out + i);
    }
}

void remove_offsets(const_planar in, gr_complex dc, gr_complex image, planar out, size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const cvec x = sub(load(in + i), splat(dc));
        store(mul_add(cvec{ x.re, hn::Neg(x.im) }, splat(-image), x), out + i);
    }
}

lag_sums sum_at_lag(const_planar early, const_planar late, size_t n)
{
    const cvec zero = splat(gr_complex(0));
    cvec product = zero, early_sum = zero, late_sum = zero, powers = zero;
    for (size_t i = 0; i < n; i += lanes) {
        const auto is_inside = hn::FirstN(df, n - i);
        const cvec a = select(is_inside, load(early + i), zero);
        const cvec b = select(is_inside, load(late + i), zero);
        product = mul_add(b, cvec{ a.re, hn::Neg(a.im) }, product);
        early_sum = add(early_sum, a);
        late_sum = add(late_sum, b);
        powers = add(powers, cvec{ norm(a), norm(b) });
    }
    return { { total(product.re), total(product.im) },
             { total(early_sum.re), total(early_sum.im) },
             { total(late_sum.re), total(late_sum.im) },
             total(powers.re),
             total(powers.im) };
}

level_sums measure_levels(const_planar in, size_t n)
{
    const cvec zero = splat(gr_complex(0));
    vec energy = zero.re, peak = zero.re;
    cvec highest = zero, lowest = zero;
    const auto take = [&](cvec x) HWY_ATTR {
        const vec power = norm(x);
        energy = energy + power;
        peak = hn::Max(peak, power);
        highest = { hn::Max(highest.re, x.re), hn::Max(highest.im, x.im) };
        lowest = { hn::Min(lowest.re, x.re), hn::Min(lowest.im, x.im) };
    };
    size_t i = 0;
    for (; i + lanes <= n; i += lanes)
        take(load(in + i));
    if (i < n)
        take(select(hn::FirstN(df, n - i), load(in + i), zero));
    const auto top = [](vec x) HWY_ATTR { return hn::GetLane(hn::MaxOfLanes(df, x)); };
    return {
        total(energy),
        top(peak),
        { top(highest.re), top(hn::Neg(lowest.re)), top(highest.im), top(hn::Neg(lowest.im)) }
    };
}

size_t count_equal(const float* in, float value, size_t n)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i += lanes)
        count += hn::CountTrue(
            df, hn::And(hn::FirstN(df, n - i), hn::LoadU(df, in + i) == splat(value)));
    return count;
}

void local_power(const_planar in, float* out, size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        vec sum = hn::Zero(df);
        for (int k = -local_power_reach; k <= local_power_reach; ++k)
            sum = sum + norm(load(in + i + k));
        hn::StoreU(sum * splat(1.0f / (2 * local_power_reach + 1)), df, out + i);
    }
}

void suppress_excess(planar values,
                     const float* powers,
                     const float* ceilings,
                     float level,
                     const float* weights,
                     size_t n)
{
    for (size_t i = 0; i < n; i += lanes) {
        const vec power = hn::LoadU(df, powers + i);
        const vec ceiling = hn::LoadU(df, ceilings + i) * splat(level);
        const vec factor = hn::IfThenElse(power > ceiling, ceiling / power, splat(1.0f));
        store(mul(load(values + i), factor * hn::LoadU(df, weights + i)), values + i);
    }
}

void limit_power(planar values, float power, size_t n)
{
    const vec most = splat(power);
    for (size_t i = 0; i < n; i += lanes) {
        const cvec x = load(values + i);
        store(select(norm(x) > most, mul(x, hn::Sqrt(most / norm(x))), x), values + i);
    }
}

void apply_matrix(const_planar matrix, size_t rows, size_t columns, const_planar in, planar out)
{
    for (size_t i = 0; i < rows; i += lanes) {
        cvec sum = splat(gr_complex(0));
        for (size_t c = 0; c < columns; ++c)
            sum = add(sum,
                      mul(load(matrix + (c * padded(rows) + i)),
                          cvec{ splat(in.re[c]), splat(in.im[c]) }));
        store(sum, out + i);
    }
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(rotate);
HWY_EXPORT(remove_offsets);
HWY_EXPORT(sum_at_lag);
HWY_EXPORT(measure_levels);
HWY_EXPORT(count_equal);
HWY_EXPORT(local_power);
HWY_EXPORT(suppress_excess);
HWY_EXPORT(limit_power);
HWY_EXPORT(apply_matrix);

void rotate(const_planar in, const float* positions, float phase, float slope, planar out, size_t n)
{
    DECLIP_DISPATCH(rotate)(in, positions, phase, slope, out, n);
}

void remove_offsets(const_planar in, gr_complex dc, gr_complex image, planar out, size_t n)
{
    DECLIP_DISPATCH(remove_offsets)(in, dc, image, out, n);
}

lag_sums sum_at_lag(const_planar early, const_planar late, size_t n)
{
    return DECLIP_DISPATCH(sum_at_lag)(early, late, n);
}

level_sums measure_levels(const_planar in, size_t n)
{
    return DECLIP_DISPATCH(measure_levels)(in, n);
}

size_t count_equal(const float* in, float value, size_t n)
{
    return DECLIP_DISPATCH(count_equal)(in, value, n);
}

void local_power(const_planar in, float* out, size_t n)
{
    DECLIP_DISPATCH(local_power)(in, out, n);
}

void suppress_excess(planar values,
                     const float* powers,
                     const float* ceilings,
                     float level,
                     const float* weights,
                     size_t n)
{
    DECLIP_DISPATCH(suppress_excess)(values, powers, ceilings, level, weights, n);
}

void limit_power(planar values, float power, size_t n)
{
    DECLIP_DISPATCH(limit_power)(values, power, n);
}

void apply_matrix(const_planar matrix, size_t rows, size_t columns, const_planar in, planar out)
{
    DECLIP_DISPATCH(apply_matrix)(matrix, rows, columns, in, out);
}

} // namespace gr::declip::simd
#endif
