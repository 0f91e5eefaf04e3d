// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/quantize.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/quantize.cc"
#include <hwy/foreach_target.h>

#include "simd/quantize-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

constexpr hn::RebindToSigned<widest> di;

void nearest_in_lattice(
    const_planar in, size_t n, const lattice& points, planar out, int32_t* indices)
{
    const axis_rounder re(points.re), im(points.im);
    const vec column = splat(static_cast<float>(points.im.count));
    for (size_t k = 0; k < n; k += lanes) {
        const cvec x = load(in + k);
        const vec i = re.index(x.re), q = im.index(x.im);
        store(cvec{ re.level(i), im.level(q) }, out + k);
        if (indices)
            hn::StoreU(hn::ConvertTo(di, hn::MulAdd(i, column, q)), di, indices + k);
    }
}

void nearest_in_list(
    const_planar in, size_t n, const std::vector<gr_complex>& points, planar out, int32_t* indices)
{
    for (size_t k = 0; k < n; k += lanes) {
        const cvec x = load(in + k);
        cvec best = splat(points[0]);
        vec best_distance = norm(sub(x, best));
        vec best_index = hn::Zero(df);
        for (size_t p = 1; p < points.size(); ++p) {
            const cvec point = splat(points[p]);
            const vec distance = norm(sub(x, point));
            const auto closer = distance < best_distance;
            best = select(closer, point, best);
            best_index = hn::IfThenElse(closer, splat(static_cast<float>(p)), best_index);
            best_distance = hn::Min(distance, best_distance);
        }
        store(best, out + k);
        if (indices)
            hn::StoreU(hn::ConvertTo(di, best_index), di, indices + k);
    }
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(nearest_in_lattice);
HWY_EXPORT(nearest_in_list);

void nearest_in_lattice(
    const_planar in, size_t n, const lattice& points, planar out, int32_t* indices)
{
    DECLIP_DISPATCH(nearest_in_lattice)(in, n, points, out, indices);
}

void nearest_in_list(
    const_planar in, size_t n, const std::vector<gr_complex>& points, planar out, int32_t* indices)
{
    DECLIP_DISPATCH(nearest_in_list)(in, n, points, out, indices);
}

} // namespace gr::declip::simd
#endif
