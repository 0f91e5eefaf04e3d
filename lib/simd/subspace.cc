// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/subspace.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/subspace.cc"
#include <hwy/foreach_target.h>

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

//! The basis vectors that share each load of the signal.
constexpr size_t together = real_basis::row_multiple;

void project(real_basis basis, const_planar in, planar coefficients)
{
    for (size_t first = 0; first < basis.rows; first += together) {
        const float* const rows = basis.values + first * basis.length;
        cvec sums[together];
        for (cvec& sum : sums)
            sum = splat(gr_complex());
        for (size_t k = 0; k < basis.length; k += lanes) {
            const cvec x = load(in + k);
            HWY_UNROLL(4)
            for (size_t i = 0; i < together; ++i)
                sums[i] = mul_add(x, hn::LoadU(df, rows + i * basis.length + k), sums[i]);
        }
        HWY_UNROLL(4)
        for (size_t i = 0; i < together; ++i) {
            coefficients.re[first + i] = total(sums[i].re);
            coefficients.im[first + i] = total(sums[i].im);
        }
    }
}

void combine(real_basis basis, const_planar coefficients, planar out)
{
    for (size_t first = 0; first < basis.rows; first += together) {
        const float* const rows = basis.values + first * basis.length;
        cvec factors[together];
        for (size_t i = 0; i < together; ++i)
            factors[i] = { splat(coefficients.re[first + i]), splat(coefficients.im[first + i]) };
        for (size_t k = 0; k < basis.length; k += lanes) {
            cvec sum = first == 0 ? splat(gr_complex()) : load(out + k);
            HWY_UNROLL(4)
            for (size_t i = 0; i < together; ++i)
                sum = mul_add(factors[i], hn::LoadU(df, rows + i * basis.length + k), sum);
            store(sum, out + k);
        }
    }
}

HWY_INLINE cvec weighted_sum(const std::array<float, 3>& weights, cvec a, cvec b, cvec c)
{
    return mul_add(a, splat(weights[0]), mul_add(b, splat(weights[1]), mul(c, splat(weights[2]))));
}

float filter(const kalman_step& step,
             const_planar measured,
             const std::array<planar, 3>& states,
             size_t n)
{
    vec energy = hn::Zero(df);
    for (size_t k = 0; k < n; k += lanes) {
        const cvec a = load(states[0] + k), b = load(states[1] + k), c = load(states[2] + k);
        const cvec innovation = sub(load(measured + k), weighted_sum(step.transition[0], a, b, c));
        energy = energy + norm(innovation);
        HWY_UNROLL(3)
        for (size_t i = 0; i < 3; ++i) {
            const cvec predicted = weighted_sum(step.transition[i], a, b, c);
            store(mul_add(innovation, splat(step.gains[i]), predicted), states[i] + k);
        }
    }
    return total(energy);
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(project);
HWY_EXPORT(combine);
HWY_EXPORT(filter);

void project(real_basis basis, const_planar in, planar coefficients)
{
    DECLIP_DISPATCH(project)(basis, in, coefficients);
}

void combine(real_basis basis, const_planar coefficients, planar out)
{
    DECLIP_DISPATCH(combine)(basis, coefficients, out);
}

float filter(const kalman_step& step,
             const_planar measured,
             const std::array<planar, 3>& states,
             size_t n)
{
    return DECLIP_DISPATCH(filter)(step, measured, states, n);
}

} // namespace gr::declip::simd
#endif
