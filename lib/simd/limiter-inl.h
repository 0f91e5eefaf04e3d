// SPDX-License-Identifier: GPL-3.0-or-later
// The soft limiter. The guard lets it be compiled once for each target.
#if defined(DECLIP_LIMITER_PER_TARGET) == defined(HWY_TARGET_TOGGLE)
#ifdef DECLIP_LIMITER_PER_TARGET
#undef DECLIP_LIMITER_PER_TARGET
#else
#define DECLIP_LIMITER_PER_TARGET
#endif

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

//! Samples with their power |value|^2.
struct sample {
    cvec value;
    vec power;
};

//! 1 / sqrt(x), to single precision.
HWY_INLINE vec reciprocal_sqrt(vec x)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
    // The x86 estimate has 12 bits or more, so one Newton step gives single precision.
    const vec y = hn::ApproximateReciprocalSqrt(x);
    return hn::MulAdd(y, hn::NegMulAdd(x * y, y * splat(0.5f), splat(0.5f)), y);
#else
    return splat(1.0f) / hn::Sqrt(x);
#endif
}

//! The same, but on x86 without the Newton step, and so to 4 parts in 10,000.
HWY_INLINE vec rough_reciprocal_sqrt(vec x)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
    return hn::ApproximateReciprocalSqrt(x);
#else
    return reciprocal_sqrt(x);
#endif
}

//! value * min(1, level / |value|). Samples up to the level pass unchanged, to the bit.
HWY_INLINE cvec limited(sample x, vec level)
{
    const auto over = x.power > level * level;
    return mul(x.value, hn::IfThenElse(over, level * reciprocal_sqrt(x.power), splat(1.0f)));
}

/*!
 * A faster limited(), for an input that is known to be finite and an output that only guides
 * decisions. On x86 it skips the Newton step, which halves the cost and leaves the error of the
 * processor's estimate, up to 4 parts in 10,000.
 */
HWY_INLINE cvec roughly_limited(cvec x, vec level)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
    return mul(x, hn::Min(level * hn::ApproximateReciprocalSqrt(norm(x)), splat(1.0f)));
#else
    return limited({ x, norm(x) }, level);
#endif
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
