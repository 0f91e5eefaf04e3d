// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>

#include <cstdint>

namespace gr::declip::simd {

//! A well-mixed seed for each pair of numbers: the finaliser of SplitMix64.
constexpr uint64_t mix_seed(uint64_t seed, uint64_t index)
{
    uint64_t z = seed + (index + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

/*!
 * Adds circular Gaussian noise of the given power to padded(n) values. A seed gives the same
 * noise on every target, but for rounding. Its magnitude reaches 4.7 times the RMS, which
 * leaves out a probability of 2e-10.
 */
void add_noise(planar values, size_t n, float power, uint64_t seed);

} // namespace gr::declip::simd
