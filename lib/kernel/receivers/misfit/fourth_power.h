// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <cmath>

/*
 * QAM looks the same after a quarter turn, so its fourth power has a mean, which turns by four
 * times the signal's phase. Circular noise adds nothing to that mean. This gives the phase of a
 * signal without any decisions.
 */
namespace gr::declip::kernel {

//! The weighted mean of |z|, which the heavy-tailed noise of an equaliser moves less than the RMS.
inline double mean_amplitude(const_planar values, const float* weights, size_t n)
{
    double sum = 0, total = 0;
    for (size_t i = 0; i < n; ++i) {
        sum += weights[i] * std::sqrt(std::norm(gr_complexd(values.re[i], values.im[i])));
        total += weights[i];
    }
    return sum / total;
}

//! (z / amplitude)^4, with |z| limited to 1.6 times the mean amplitude, where QAM has its corners.
inline gr_complex fourth_power(gr_complexd z, double amplitude)
{
    const gr_complexd square = z * z / std::max(amplitude * amplitude, std::norm(z) / (1.6 * 1.6));
    return gr_complex(square * square);
}

} // namespace gr::declip::kernel
