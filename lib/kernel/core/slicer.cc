// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/core/slicer.h"

#include "require.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace gr::declip::kernel {
namespace {

constexpr size_t max_points = 65536;

//! Evenly spaced levels from the lowest value to the highest, one for each distinct value.
simd::axis spanning_axis(std::vector<float> values, float tolerance)
{
    std::sort(values.begin(), values.end());
    int count = 1;
    for (size_t i = 1; i < values.size(); ++i)
        count += values[i] - values[i - 1] > tolerance;
    const float step = count > 1 ? (values.back() - values.front()) / (count - 1) : 1.0f;
    return { values.front(), step, count };
}

} // namespace

slicer::slicer(std::vector<gr_complex> labelled_points)
    : d_points(std::move(labelled_points)), d_labels(d_points.size())
{
    require_range<size_t>("the number of points in constellation", d_points.size(), 2, max_points);
    require_finite("constellation", d_points);
    for (const gr_complexd point : d_points)
        d_mean_power += std::norm(point) / d_points.size();
    require_power("the mean power of constellation", d_mean_power);
    std::iota(d_labels.begin(), d_labels.end(), 0);
    find_lattice();
}

//! Adopts the lattice that spans the points, if each of its nodes holds exactly one point.
void slicer::find_lattice()
{
    // Some 17 times single precision's epsilon, which allows for rounding and little else.
    const float tolerance = 2e-6 * std::sqrt(d_mean_power);
    std::vector<float> re, im;
    for (const gr_complex point : d_points) {
        re.push_back(point.real());
        im.push_back(point.imag());
    }
    const simd::lattice lattice{ spanning_axis(re, tolerance), spanning_axis(im, tolerance) };
    if (static_cast<size_t>(lattice.re.count) * lattice.im.count != d_points.size())
        return;

    // max_points is no valid label, and marks a node that is still free.
    std::vector<uint32_t> labels(d_points.size(), max_points);
    for (size_t label = 0; label < d_points.size(); ++label) {
        const long i = std::lround((re[label] - lattice.re.first) / lattice.re.step);
        const long q = std::lround((im[label] - lattice.im.first) / lattice.im.step);
        if (i >= lattice.re.count || q >= lattice.im.count)
            return;
        const gr_complex node(lattice.re.first + i * lattice.re.step,
                              lattice.im.first + q * lattice.im.step);
        uint32_t& owner = labels[i * lattice.im.count + q];
        if (std::abs(node - d_points[label]) > tolerance || owner != max_points)
            return;
        owner = label;
    }
    d_lattice = lattice;
    d_labels = std::move(labels);
}

void slicer::decide(const_planar in, size_t n, planar out, int32_t* indices) const
{
    if (d_lattice)
        simd::nearest_in_lattice(in, n, *d_lattice, out, indices);
    else
        simd::nearest_in_list(in, n, d_points, out, indices);
}

double slicer::power_variance() const
{
    double variance = 0;
    for (const gr_complexd point : d_points)
        variance += std::pow(std::norm(point) / d_mean_power - 1, 2) / d_points.size();
    return variance;
}

double slicer::minimum_distance() const
{
    float least = std::numeric_limits<float>::max();
    if (d_lattice) {
        for (const simd::axis& axis : { d_lattice->re, d_lattice->im })
            if (axis.count > 1)
                least = std::min(least, axis.step);
        return least;
    }
    for (size_t a = 0; a < d_points.size(); ++a)
        for (size_t b = 0; b < a; ++b)
            least = std::min(least, std::norm(d_points[a] - d_points[b]));
    return std::sqrt(least);
}

} // namespace gr::declip::kernel
