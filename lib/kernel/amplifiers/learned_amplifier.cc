// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/amplifiers/learned_amplifier.h"

#include <gnuradio/declip/kernel/table_amplifier.h>

#include <algorithm>

namespace gr::declip::kernel {

gr_complexd amplifier_curve::output(double amplitude) const
{
    gr_complexd sum = coefficients[0] * amplitude;
    for (size_t i = 0; i < levels.size(); ++i)
        sum += coefficients[i + 1] * std::min(amplitude, levels[i]);
    return sum;
}

amplifier::sptr amplifier_curve::to_table(double rms) const
{
    // With 100 rows, every level falls on one.
    constexpr int rows = 100;
    std::vector<double> inputs, outputs, phases_deg;
    double phase = 0;
    for (int row = 1; row <= rows; ++row) {
        const double input = row * (highest_input / rows);
        const gr_complexd value = output(input);
        phase += std::remainder(std::arg(value) - phase, 2 * M_PI);
        inputs.push_back(input * rms);
        outputs.push_back(std::abs(value) * rms);
        phases_deg.push_back(phase * 180 / M_PI);
    }
    return std::make_shared<table_amplifier>(inputs, outputs, phases_deg);
}

learned_amplifier::learned_amplifier() : amplifier(1) { set_curve({}); }

void learned_amplifier::set_curve(const amplifier_curve& curve, double rms)
{
    d_count = 0;
    for (size_t i = 0; i < d_terms.size(); ++i) {
        // The linear term is a limiter too, since the curve is flat beyond its highest input.
        const double level =
            rms * (i == 0 ? amplifier_curve::highest_input : amplifier_curve::levels[i - 1]);
        if (curve.coefficients[i] != 0.0)
            d_terms[d_count++] = { static_cast<float>(1 / level),
                                   gr_complex(curve.coefficients[i] * level) };
    }
}

void learned_amplifier::apply(const_planar in, planar out, size_t n) const
{
    simd::limiter_sum(in, out, n, d_terms.data(), d_count);
}

} // namespace gr::declip::kernel
