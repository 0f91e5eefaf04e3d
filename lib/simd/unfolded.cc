// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/unfolded.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/unfolded.cc"
#include <hwy/foreach_target.h>

#include "simd/unfolded-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::declip::simd::HWY_NAMESPACE {

void condition(planar values, size_t rows, float scale)
{
    const auto bounded = [&](vec x) HWY_ATTR {
        const vec top = splat(1e6f);
        x = x * splat(scale);
        const vec size = hn::Abs(x);
        return hn::IfThenElseZero(size > splat(1e-10f), hn::CopySignToAbs(hn::Min(size, top), x));
    };
    for (size_t i = 0; i < row(rows); i += lanes) {
        const cvec x = load(values + i);
        store(cvec{ bounded(x.re), bounded(x.im) }, values + i);
    }
}

void run_layers(unfolded_network& net, const_planar received, planar soft)
{
    const size_t last = net.layers.size() - 1;
    const planar points = net.decisions;
    for (size_t lane = 0; lane < max_lanes; lane += lanes) {
        for (size_t number = 0; number < last; ++number)
            run_layer(
                net, number, received + lane, points, net.leak, points, [](size_t, cvec) HWY_ATTR {
                });
        run_layer(
            net, last, received + lane, points, net.leak, points, [&](size_t k, cvec sum) HWY_ATTR {
                store(mul(sum, splat(net.layers[last].beta[k])), soft + (row(k) + lane));
            });
    }
}

} // namespace gr::declip::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/dispatch.h"

namespace gr::declip::simd {

HWY_EXPORT(condition);
HWY_EXPORT(run_layers);

void condition(planar values, size_t rows, float scale)
{
    DECLIP_DISPATCH(condition)(values, rows, scale);
}

void run_layers(unfolded_network& net, const_planar received, planar soft)
{
    DECLIP_DISPATCH(run_layers)(net, received, soft);
}

unfolded_network::unfolded_network(size_t modes, size_t fft_len)
    : modes(modes),
      weights(modes, 1.0f),
      coupling(modes * modes),
      transform(fft_len),
      samples(row(fft_len)),
      decisions(row(modes)),
      residual(row(modes)),
      leak(row(modes))
{
    for (size_t phase = 0; phase < fft_len / modes; ++phase)
        for (size_t k = 0; k < modes; ++k)
            phases.push_back(root_of_unity(k * phase, fft_len));
}

} // namespace gr::declip::simd
#endif
