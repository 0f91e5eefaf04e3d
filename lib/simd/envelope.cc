// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/envelope.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/envelope.cc"
#include <hwy/foreach_target.h>

#include "simd/limiter-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

//! Loads samples with their powers. A sample above 2^60, whose power is near the 2^128 at which a
//! float overflows, is shrunk with its phase kept, so that it saturates and gives no NaN.
HWY_INLINE sample load_sample(const_planar in)
{
    constexpr float largest = 0x1p60f;
    cvec x = load(in);
    const auto huge = norm(x) > splat(largest * largest);
    if (HWY_UNLIKELY(!hn::AllFalse(df, huge))) {
        const vec shrink = splat(largest) / hn::Max(hn::Abs(x.re), hn::Abs(x.im));
        x = select(huge, mul(x, shrink), x);
    }
    return { x, norm(x) };
}

void limit(const_planar in, planar out, size_t n, float level, gr_complex gain)
{
    const bool unit_gain = gain == 1.0f;
    for (size_t i = 0; i < n; i += lanes) {
        const cvec y = limited(load_sample(in + i), splat(level));
        store(unit_gain ? y : mul(y, splat(gain)), out + i);
    }
}

/*
 * The curve is worked out in logarithms, so that no power of the input overflows. With
 * u = smoothness * ln(|x|^2 / level^2), the gain is exp(-ln(1 + e^u) / (2 smoothness)), and
 *
 *     ln(1 + e^u) = max(u, 0) + ln(1 + e^-|u|)
 *
 * |u| is limited to 30, where e^-|u| is far below a float's precision, and the power to 1e-37,
 * which keeps Log from zero and denormals. Each Log and Exp has a loop of its own, because all four
 * in a row are too long for the processor to overlap one vector with the next.
 */
void rapp(const_planar in, planar out, size_t n, float level, float smoothness, gr_complex gain)
{
    constexpr size_t batch = 32;
    const vec log_level_power = splat(2 * std::log(level));
    vec u[batch], tail[batch];
    for (size_t start = 0; start < n; start += batch * lanes) {
        const size_t count = std::min(batch, (n - start + lanes - 1) / lanes);
        for (size_t k = 0; k < count; ++k) {
            const vec power = hn::Max(load_sample(in + (start + k * lanes)).power, splat(1e-37f));
            u[k] = (hn::Log(df, power) - log_level_power) * splat(smoothness);
        }
        for (size_t k = 0; k < count; ++k)
            tail[k] = hn::Exp(df, hn::Neg(hn::Min(hn::Abs(u[k]), splat(30.0f))));
        for (size_t k = 0; k < count; ++k)
            u[k] = hn::ZeroIfNegative(u[k]) + hn::Log(df, splat(1.0f) + tail[k]);
        for (size_t k = 0; k < count; ++k) {
            const size_t i = start + k * lanes;
            const vec compression = hn::Exp(df, u[k] * splat(-0.5f / smoothness));
            store(mul(mul(load_sample(in + i).value, compression), splat(gain)), out + i);
        }
    }
}

void saleh(const_planar in, planar out, size_t n, const saleh_curve& curve)
{
    const vec one = splat(1.0f);
    for (size_t i = 0; i < n; i += lanes) {
        const sample x = load_sample(in + i);
        const vec compression = one / hn::MulAdd(x.power, splat(curve.compression), one);
        const vec phase =
            splat(curve.phase_slope) * (x.power / hn::MulAdd(x.power, splat(curve.knee), one));
        const cvec rotated = mul(x.value, cvec{ hn::Cos(df, phase), hn::Sin(df, phase) });
        store(mul(mul(rotated, compression), splat(curve.gain)), out + i);
    }
}

void table_gain(const_planar in, planar out, size_t n, float level, const_planar table, int steps)
{
    const hn::RebindToSigned<widest> di;
    const vec top = splat(static_cast<float>(steps));
    for (size_t i = 0; i < n; i += lanes) {
        const sample x = load_sample(in + i);
        const vec position = clamp_index(hn::Sqrt(x.power) * splat(steps / level), top);
        const auto index = hn::ConvertTo(di, position);
        const cvec low{ hn::GatherIndex(df, table.re, index),
                        hn::GatherIndex(df, table.im, index) };
        const cvec high{ hn::GatherIndex(df, table.re + 1, index),
                         hn::GatherIndex(df, table.im + 1, index) };
        const cvec gain = add(low, mul(sub(high, low), position - hn::ConvertTo(df, index)));
        store(mul(limited(x, splat(level)), gain), out + i);
    }
}

template <bool IsReal>
void add_limiters(const_planar in, planar out, size_t n, const limiter_term* terms, size_t count)
{
    // Two vectors share each term's loads, and hide the latency of each other's sums.
    constexpr size_t vectors = std::min<size_t>(2, max_lanes / lanes);
    for (size_t i = 0; i < n; i += vectors * lanes) {
        cvec x[vectors], gain[vectors];
        vec inverse[vectors];
        for (size_t v = 0; v < vectors; ++v) {
            x[v] = load(in + (i + v * lanes));
            gain[v] = splat(gr_complex());
            // The offset keeps the inverse of a zero sample finite.
            const vec power =
                hn::MulAdd(x[v].re, x[v].re, hn::MulAdd(x[v].im, x[v].im, splat(1e-36f)));
            inverse[v] = rough_reciprocal_sqrt(power);
        }
        for (size_t t = 0; t < count; ++t) {
            const cvec ceiling = splat(terms[t].ceiling);
            const vec inverse_level = splat(terms[t].inverse_level);
            for (size_t v = 0; v < vectors; ++v) {
                const vec share = hn::Min(inverse[v], inverse_level);
                gain[v].re = hn::MulAdd(ceiling.re, share, gain[v].re);
                if constexpr (!IsReal)
                    gain[v].im = hn::MulAdd(ceiling.im, share, gain[v].im);
            }
        }
        for (size_t v = 0; v < vectors; ++v)
            store(IsReal ? mul(x[v], gain[v].re) : mul(x[v], gain[v]), out + (i + v * lanes));
    }
}

void limiter_sum(const_planar in, planar out, size_t n, const limiter_term* terms, size_t count)
{
    const auto is_real = [](const limiter_term& term) { return term.ceiling.imag() == 0; };
    if (std::all_of(terms, terms + count, is_real))
        add_limiters<true>(in, out, n, terms, count);
    else
        add_limiters<false>(in, out, n, terms, count);
}

//! The polynomial with these coefficients, lowest power first, at the real x, by Horner's rule.
HWY_INLINE cvec horner(const std::vector<gr_complex>& coefficients, vec x)
{
    cvec sum = splat(coefficients.back());
    for (size_t k = coefficients.size() - 1; k-- > 0;) {
        const cvec c = splat(coefficients[k]);
        sum = { hn::MulAdd(sum.re, x, c.re), hn::MulAdd(sum.im, x, c.im) };
    }
    return sum;
}

void memory_polynomial(const_planar in, planar out, size_t n, const polynomial_bank& bank)
{
    // A chunk's limited samples and envelope are computed once and shared by all branches.
    constexpr size_t chunk = 512;
    constexpr size_t capacity = chunk + 2 * max_reach + max_lanes;
    HWY_ALIGN float re[capacity], im[capacity], envelope[capacity];
    const planar x{ re, im };
    const vec level = splat(bank.level);

    for (size_t start = 0; start < n; start += chunk) {
        const size_t count = padded(std::min(chunk, n - start));
        const const_planar first = in + (static_cast<ptrdiff_t>(start) - bank.before);
        for (size_t i = 0; i < count + bank.before + bank.after; i += lanes) {
            const sample s = load_sample(first + i);
            store(limited(s, level), x + i);
            const vec amplitude = hn::Min(hn::Sqrt(s.power), level);
            hn::StoreU(amplitude * splat(bank.envelope_scale), df, envelope + i);
        }
        for (size_t i = 0; i < count; i += lanes)
            store(splat(gr_complex()), out + (start + i));
        for (const polynomial_branch& branch : bank.branches) {
            const const_planar carrier = x + (bank.before - branch.lag);
            const float* modulation = envelope + (bank.before - branch.envelope_lag);
            for (size_t i = 0; i < count; i += lanes) {
                const cvec gain = horner(branch.coefficients, hn::LoadU(df, modulation + i));
                const planar sum = out + (start + i);
                store(mul_add(load(carrier + i), gain, load(sum)), sum);
            }
        }
    }
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(limit);
HWY_EXPORT(rapp);
HWY_EXPORT(saleh);
HWY_EXPORT(table_gain);
HWY_EXPORT(limiter_sum);
HWY_EXPORT(memory_polynomial);

void limit(const_planar in, planar out, size_t n, float level, gr_complex gain)
{
    DECLIP_DISPATCH(limit)(in, out, n, level, gain);
}

void rapp(const_planar in, planar out, size_t n, float level, float smoothness, gr_complex gain)
{
    DECLIP_DISPATCH(rapp)(in, out, n, level, smoothness, gain);
}

void saleh(const_planar in, planar out, size_t n, const saleh_curve& curve)
{
    DECLIP_DISPATCH(saleh)(in, out, n, curve);
}

void table_gain(const_planar in, planar out, size_t n, float level, const_planar table, int steps)
{
    DECLIP_DISPATCH(table_gain)(in, out, n, level, table, steps);
}

void limiter_sum(const_planar in, planar out, size_t n, const limiter_term* terms, size_t count)
{
    DECLIP_DISPATCH(limiter_sum)(in, out, n, terms, count);
}

void memory_polynomial(const_planar in, planar out, size_t n, const polynomial_bank& bank)
{
    DECLIP_DISPATCH(memory_polynomial)(in, out, n, bank);
}

} // namespace gr::declip::simd
#endif
