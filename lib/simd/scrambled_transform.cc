// SPDX-License-Identifier: GPL-3.0-or-later
/*
 * A power-of-two FFT that leaves the time samples out of order.
 *
 * Going to time is decimation in frequency, and coming back is the same passes undone in
 * reverse, so neither direction reorders anything. Passes that pair values a vector or
 * more apart need no shuffles. Before the last pass each tile of lanes x lanes values is
 * transposed, which puts neighbours in different vectors.
 */
#include "simd/buffer.h"
#include "simd/transform.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/scrambled_transform.cc"
#include <hwy/foreach_target.h>

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

#if HWY_TARGET > HWY_AVX2 || !HWY_ARCH_X86

// With four lanes FFTW is faster.
std::unique_ptr<transform> make_scrambled_transform(size_t) { return nullptr; }

#else

template <bool ToTime, class V>
HWY_INLINE complex_of<V> twiddle(complex_of<V> x, complex_of<V> w)
{
    if constexpr (ToTime)
        return mul(x, w);
    return { hn::MulAdd(x.im, w.im, x.re * w.re), hn::NegMulAdd(x.re, w.im, x.im * w.re) };
}

//! cos(2 pi k / 16). The sine is the entry |k - 4|.
constexpr float cosine[] = { 1.0f, 0.92387953f,  0.70710678f,  0.38268343f,
                             0.0f, -0.38268343f, -0.70710678f, -0.92387953f };

//! A DFT of up to 16 vectors, lane by lane. It unrolls completely and stays in registers.
template <bool ToTime, size_t Size, class V>
HWY_INLINE void small_dft(const complex_of<V>* in, size_t stride, complex_of<V>* out)
{
    if constexpr (Size == 1) {
        out[0] = in[0];
    } else {
        constexpr size_t half = Size / 2;
        small_dft<ToTime, half>(in, 2 * stride, out);
        small_dft<ToTime, half>(in + stride, 2 * stride, out + half);
        HWY_UNROLL(8)
        for (size_t k = 0; k < half; ++k) {
            const size_t angle = k * 16 / Size;
            const complex_of<V> a = out[k], b = out[k + half];
            if (angle == 0) {
                out[k] = add(a, b);
                out[k + half] = sub(a, b);
            } else if (angle == 4) {
                out[ToTime ? k : k + half] = { a.re - b.im, a.im + b.re };
                out[ToTime ? k + half : k] = { a.re + b.im, a.im - b.re };
            } else {
                // w b = cos * (b + j tan b), which takes six fused operations in all.
                const float sine = cosine[angle < 4 ? 4 - angle : angle - 4];
                const V c = hn::Set(hn::DFromV<V>(), cosine[angle]);
                const V t = hn::Set(hn::DFromV<V>(), (ToTime ? sine : -sine) / cosine[angle]);
                const V re = hn::NegMulAdd(t, b.im, b.re), im = hn::MulAdd(t, b.re, b.im);
                out[k] = { hn::MulAdd(c, re, a.re), hn::MulAdd(c, im, a.im) };
                out[k + half] = { hn::NegMulAdd(c, re, a.re), hn::NegMulAdd(c, im, a.im) };
            }
        }
    }
}

template <size_t Width>
class scrambled_transform : public transform
{
public:
    explicit scrambled_transform(size_t length) : d_length(length)
    {
        for (size_t span = length; span > Width; span /= radix_for(span))
            d_twiddles.push_back(make_twiddles(span));
    }

    void to_time(const_planar spectrum, planar samples) override
    {
        descend<true>(spectrum, samples, d_length, d_twiddles.data());
    }

    void to_frequency(planar values) override
    {
        descend<false>(values, values, d_length, d_twiddles.data());
    }

private:
    using tag = hn::CappedTag<float, Width>;
    using real = hn::Vec<tag>;
    using value = complex_of<real>;
    using table = aligned_vector<float>;
    static constexpr size_t tile = Width * Width;

    static size_t radix_for(size_t span)
    {
        if (span == tile)
            return Width;
        // Eight legs still fit the registers and the ways of a cache set; sixteen do not.
        const size_t tiles = span / tile;
        return tiles == 16 ? 4 : std::min<size_t>(tiles, 8);
    }

    //! The twiddle factors of one pass, in the order that it reads them.
    static table make_twiddles(size_t span)
    {
        const size_t radix = radix_for(span);
        table factors;
        for (size_t start = 0; start < span / radix; start += Width)
            for (size_t leg = 1; leg < radix; ++leg)
                for (const double quadrature : { 0.0, M_PI / 2 })
                    for (size_t i = start; i < start + Width; ++i)
                        factors.push_back(std::cos(2 * M_PI * (leg * i) / span - quadrature));
        return factors;
    }

    template <size_t Radix>
    static HWY_INLINE void gather(const_planar from, size_t stride, value (&x)[Radix])
    {
        HWY_UNROLL(16)
        for (size_t leg = 0; leg < Radix; ++leg)
            x[leg] = load<tag>(from + leg * stride);
    }

    template <size_t Radix>
    static HWY_INLINE void scatter(const value (&x)[Radix], size_t stride, planar to)
    {
        HWY_UNROLL(16)
        for (size_t leg = 0; leg < Radix; ++leg)
            store(x[leg], to + leg * stride);
    }

    template <bool ToTime, size_t Radix>
    static HWY_INLINE void rotate(value (&x)[Radix], const float* twiddles)
    {
        HWY_UNROLL(16)
        for (size_t leg = 1; leg < Radix; ++leg) {
            const float* at = twiddles + 2 * Width * (leg - 1);
            x[leg] = twiddle<ToTime>(x[leg], load<tag>({ at, at + Width }));
        }
    }

    //! Each round of splitting even from odd lanes rotates a value's index by one bit.
    static HWY_INLINE void transpose(value (&x)[Width], real value::* part)
    {
        HWY_UNROLL(4)
        for (size_t round = 1; round < Width; round *= 2) {
            HWY_UNROLL(16)
            for (size_t i = 0; i < Width; ++i) {
                if (i & round)
                    continue;
                const real low = x[i].*part, high = x[i + round].*part;
                x[i].*part = hn::ConcatEven(tag(), high, low);
                x[i + round].*part = hn::ConcatOdd(tag(), high, low);
            }
        }
    }

    template <bool ToTime>
    static HWY_NOINLINE void leaf(const_planar in, planar out, const float* twiddles)
    {
        value x[Width], y[Width];
        gather(in, Width, x);
        small_dft<ToTime, Width>(x, 1, y);
        // The tile's twiddle factors are symmetric, so both directions can apply them here.
        rotate<ToTime>(y, twiddles);
        transpose(y, &value::re);
        transpose(y, &value::im);
        small_dft<ToTime, Width>(y, 1, x);
        scatter(x, Width, out);
    }

    template <bool ToTime, size_t Radix>
    static HWY_NOINLINE void pass(const_planar in, planar out, size_t span, const float* twiddles)
    {
        const size_t stride = span / Radix;
        for (size_t i = 0; i < stride; i += Width, twiddles += 2 * Width * (Radix - 1)) {
            value x[Radix], y[Radix];
            gather(in + i, stride, x);
            if constexpr (!ToTime)
                rotate<false>(x, twiddles);
            small_dft<ToTime, Radix>(x, 1, y);
            if constexpr (ToTime)
                rotate<true>(y, twiddles);
            scatter(y, stride, out + i);
        }
    }

    //! Depth first, so that all passes but the outermost work in the first-level cache.
    template <bool ToTime>
    static void descend(const_planar in, planar out, size_t span, const table* twiddles)
    {
        if (span == tile)
            return leaf<ToTime>(in, out, twiddles->data());
        const size_t radix = radix_for(span);
        const auto outer = radix == 2   ? pass<ToTime, 2>
                           : radix == 4 ? pass<ToTime, 4>
                                        : pass<ToTime, 8>;
        if constexpr (ToTime)
            outer(in, out, span, twiddles->data());
        for (size_t start = 0; start < span; start += span / radix)
            descend<ToTime>(out + start, out + start, span / radix, twiddles + 1);
        if constexpr (!ToTime)
            outer(in, out, span, twiddles->data());
    }

    size_t d_length;
    std::vector<table> d_twiddles;
};

std::unique_ptr<transform> make_scrambled_transform(size_t length)
{
    if ((length & (length - 1)) != 0 || length < 16)
        return nullptr;
    if (length >= lanes * lanes)
        return std::make_unique<scrambled_transform<lanes>>(length);
    if (length >= 64)
        return std::make_unique<scrambled_transform<8>>(length);
    return std::make_unique<scrambled_transform<4>>(length);
}

#endif

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(make_scrambled_transform);

std::unique_ptr<transform> make_scrambled_transform(size_t length)
{
    return DECLIP_DISPATCH(make_scrambled_transform)(length);
}

} // namespace gr::declip::simd
#endif
