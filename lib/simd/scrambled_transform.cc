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

#include "simd/butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

#if HWY_TARGET > HWY_AVX2 || !HWY_ARCH_X86

// With four lanes FFTW is faster.
std::unique_ptr<transform> make_scrambled_transform(size_t, bin_range) { return nullptr; }

#else

template <size_t Width>
class scrambled_transform : public transform
{
public:
    scrambled_transform(size_t length, bin_range unused) : transform(length)
    {
        for (size_t span = length; span > Width; span /= radix_for(span))
            d_levels.push_back({ span, radix_for(span), make_twiddles(span) });
        // The butterflies of the outermost pass whose middle legs are all unused.
        const size_t stride = length / radix_for(length), middle_end = 3 * length / 4;
        if (radix_for(length) > 2 && unused.end + stride > middle_end) {
            const size_t first = std::max(unused.first, length / 4) - length / 4;
            const size_t end = std::min(unused.end, middle_end) + stride - middle_end;
            if (padded(first) + max_lanes <= end)
                d_pruned = { padded(first), end - end % max_lanes };
        }
    }

    void to_time(const_planar spectrum, planar samples) override
    {
        descend<true>(spectrum, samples, d_levels.data());
    }

    void to_frequency(planar values) override { descend<false>(values, values, d_levels.data()); }

    void round_trip(const_planar spectrum, planar values, const sample_map& map) override
    {
        go_round(spectrum, values, d_levels.data(), d_pruned, map);
    }

private:
    using tag = hn::CappedTag<float, Width>;
    using real = hn::Vec<tag>;
    using value = complex_of<real>;
    static constexpr size_t tile = Width * Width;
    //! Values that leave room in the first-level cache for their twiddle factors.
    static constexpr size_t cached = 1024;

    struct level {
        size_t span;
        size_t radix;
        reals twiddles;
    };

    static size_t radix_for(size_t span)
    {
        if (span == tile)
            return Width;
        // Eight legs still fit the registers and the ways of a cache set; sixteen do not.
        const size_t tiles = span / tile;
        return tiles == 16 ? 4 : std::min<size_t>(tiles, 8);
    }

    //! The twiddle factors of one pass, in the order that it reads them.
    static reals make_twiddles(size_t span)
    {
        const size_t radix = radix_for(span);
        reals factors;
        for (size_t start = 0; start < span / radix; start += Width)
            for (size_t leg = 1; leg < radix; ++leg)
                for (const double quadrature : { 0.0, M_PI / 2 })
                    for (size_t i = start; i < start + Width; ++i)
                        factors.push_back(std::cos(2 * M_PI * (leg * i) / span - quadrature));
        return factors;
    }

    template <bool ToTime>
    static HWY_INLINE value rotated(value x, const float* twiddles, size_t leg)
    {
        if (leg == 0)
            return x;
        const float* at = twiddles + 2 * Width * (leg - 1);
        return twiddle<ToTime>(x, load<tag>({ at, at + Width }));
    }

    template <bool ToTime>
    static HWY_NOINLINE void leaves(const_planar in, planar out, size_t n, const float* twiddles)
    {
        // Two short loops overlap their tiles better than one long one.
        for (size_t i = 0; i < n; i += tile)
            // The tile's twiddle factors are symmetric, so both directions can apply them here.
            small_dft<ToTime, Width>(
                [&](size_t k) DECLIP_INLINE { return load<tag>(in + (i + k * Width)); },
                [&](size_t k, value y) DECLIP_INLINE {
                    store(rotated<ToTime>(y, twiddles, k), out + (i + k * Width));
                });
        for (size_t i = 0; i < n; i += tile) {
            real re[Width], im[Width];
            load_transposed(out.re + i, re);
            load_transposed(out.im + i, im);
            small_dft<ToTime, Width>([&](size_t k) DECLIP_INLINE { return value{ re[k], im[k] }; },
                                     [&](size_t k, value y)
                                         DECLIP_INLINE { store(y, out + (i + k * Width)); });
        }
    }

    //! With `Pruned`, the middle half of the spectrum's legs is neither read nor written.
    template <bool ToTime, size_t Radix, bool Pruned>
    static HWY_NOINLINE void butterflies(
        const_planar in, planar out, size_t stride, bin_range columns, const float* twiddles)
    {
        for (size_t i = columns.first; i < columns.end; i += Width) {
            const float* factors = twiddles + 2 * (Radix - 1) * i;
            small_dft<ToTime, Radix, Pruned && ToTime>(
                [&](size_t k) DECLIP_INLINE {
                    const value x = load<tag>(in + (i + k * stride));
                    return ToTime ? x : rotated<false>(x, factors, k);
                },
                [&](size_t k, value y) DECLIP_INLINE {
                    if (ToTime || !Pruned || k < Radix / 4 || k >= 3 * Radix / 4)
                        store(ToTime ? rotated<true>(y, factors, k) : y, out + (i + k * stride));
                });
        }
    }

    template <bool ToTime, bool Pruned>
    static void pass(const_planar in, planar out, const level& at, bin_range columns)
    {
        const size_t stride = at.span / at.radix;
        const float* twiddles = at.twiddles.data();
        if (at.radix == 2)
            butterflies<ToTime, 2, false>(in, out, stride, columns, twiddles);
        else if (at.radix == 4)
            butterflies<ToTime, 4, Pruned>(in, out, stride, columns, twiddles);
        else
            butterflies<ToTime, 8, Pruned>(in, out, stride, columns, twiddles);
    }

    template <bool ToTime>
    static void pass(const_planar in, planar out, const level& at, bin_range pruned = {})
    {
        if (pruned.first < pruned.end) {
            pass<ToTime, false>(in, out, at, { 0, pruned.first });
            pass<ToTime, true>(in, out, at, pruned);
        }
        pass<ToTime, false>(in, out, at, { pruned.end, at.span / at.radix });
    }

    //! Depth first, so that all passes but the outermost work in the first-level cache.
    template <bool ToTime>
    static void descend(const_planar in, planar out, const level* at, bin_range pruned = {})
    {
        if (at->span == tile)
            return leaves<ToTime>(in, out, tile, at->twiddles.data());
        if constexpr (ToTime)
            pass<true>(in, out, *at, pruned);
        const level* next = at + 1;
        if (next->span == tile)
            leaves<ToTime>(out, out, at->span, next->twiddles.data());
        else
            for (size_t start = 0; start < at->span; start += next->span)
                descend<ToTime>(out + start, out + start, next);
        if constexpr (!ToTime)
            pass<false>(in, out, *at, pruned);
    }

    //! Each part goes to time, through the map and back before it leaves that cache.
    static void
    go_round(const_planar in, planar out, const level* at, bin_range pruned, const sample_map& map)
    {
        if (at->span <= cached) {
            descend<true>(in, out, at, pruned);
            map.apply(out, at->span);
            return descend<false>(out, out, at, pruned);
        }
        pass<true>(in, out, *at, pruned);
        for (size_t start = 0; start < at->span; start += at[1].span)
            go_round(out + start, out + start, at + 1, {}, map);
        pass<false>(out, out, *at, pruned);
    }

    std::vector<level> d_levels;
    bin_range d_pruned{};
};

std::unique_ptr<transform> make_scrambled_transform(size_t length, bin_range unused)
{
    if ((length & (length - 1)) != 0 || length < 16)
        return nullptr;
    if (length >= lanes * lanes)
        return std::make_unique<scrambled_transform<lanes>>(length, unused);
    if (length >= 64)
        return std::make_unique<scrambled_transform<8>>(length, unused);
    return std::make_unique<scrambled_transform<4>>(length, unused);
}

#endif

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(make_scrambled_transform);

std::unique_ptr<transform> make_scrambled_transform(size_t length, bin_range unused)
{
    return DECLIP_DISPATCH(make_scrambled_transform)(length, unused);
}

} // namespace gr::declip::simd
#endif
