// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

/*
 * An amplifier about samples x that are known up to a Gaussian error e:
 *
 *     amplifier(x + e) = mean + direct * e + mirror * conj(e) + a leftover unrelated to e
 */
namespace gr::declip::simd {

//! Those terms for a real x, at the middle of each of `steps` equal ranges of its amplitude.
struct linear_curve {
    static constexpr size_t steps = 192;

    //! Each complex column is a real one and then an imaginary one.
    enum column {
        shift = 0, //!< (mean - amplifier(x)) / x
        direct = 2,
        mirror = 4,
        leftover = 6, //!< Its variance over that of e.
        columns
    };
    float values[columns][steps];
};

struct local_gains {
    planar direct;
    planar mirror;
};

struct gain_sums {
    gr_complex direct;
    float power; //!< Of both gains.
    float leftover;
};

/*!
 * Turns `amplified` into the mean, writes the gains, and sums over exactly n samples.
 * \param is_real Whether the curve's imaginary columns can be left out.
 */
gain_sums linearize(const_planar samples,
                    planar amplified,
                    local_gains out,
                    size_t n,
                    const linear_curve& curve,
                    float steps_per_amplitude,
                    bool is_real);

//! errors = direct * errors + mirror * conj(errors), or the transpose of that real-linear map.
void apply_gains(local_gains gains, bool transposed, planar errors, size_t n);

} // namespace gr::declip::simd
