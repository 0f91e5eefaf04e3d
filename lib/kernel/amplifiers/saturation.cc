// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/amplifiers/saturation.h"

#include "require.h"
#include "simd/buffer.h"

#include <gnuradio/declip/kernel/polynomial_amplifiers.h>
#include <gnuradio/declip/kernel/saturating_amplifiers.h>

#include <algorithm>

namespace gr::declip::kernel {
namespace {

//! A curve is read at this many amplitudes, 0.01 dB apart, over the 120 dB below its end.
constexpr int curve_points = 12001;
constexpr double points_per_db = 100;
//! A polynomial without max_amplitude is followed up to this many times its RMS input.
constexpr double unbounded_end = 1e4;
//! The amplitude ratio of -1 dB.
constexpr double one_db_down = 0.8913;
//! A fitted curve may wiggle near zero. A peak below the RMS input is passed over if its output is
//! under this share of the output there. The share was set by judgement.
constexpr double wiggle_share = 0.05;
//! A table has levelled off if its last 2 dB of input raise the output by under 0.5 dB.
constexpr int last_db = 2;
constexpr double level_ratio = 1.059;

//! A model's output for a constant input, at rising amplitudes.
struct curve {
    std::vector<double> inputs;
    std::vector<gr_complexd> outputs;

    explicit curve(double end)
    {
        for (int i = curve_points - 1; i >= 0; --i)
            inputs.push_back(end * std::pow(10.0, -i / points_per_db / 20));
    }

    double output(size_t i) const { return std::abs(outputs[i]); }
    double gain(size_t i) const { return output(i) / inputs[i]; }
};

curve curve_of(const table_amplifier& table)
{
    curve result(table.input_amplitudes().back());
    simd::buffer samples(curve_points);
    for (int i = 0; i < curve_points; ++i)
        samples.set(i, static_cast<float>(result.inputs[i]));
    table.apply(samples, samples, curve_points);
    for (int i = 0; i < curve_points; ++i)
        result.outputs.push_back(samples.get(i));
    return result;
}

//! For a constant input the lags make no difference, so terms of the same power add up.
curve curve_of(const memory_polynomial& model)
{
    std::vector<gr_complexd> sums;
    for (size_t i = 0; i < model.terms().size(); ++i) {
        const size_t power = model.terms()[i][2];
        sums.resize(std::max(sums.size(), power + 1));
        sums[power] += model.coefficients()[i];
    }
    curve result(model.max_amplitude().value_or(unbounded_end * std::sqrt(model.input_power())));
    for (const double input : result.inputs) {
        gr_complexd gain = 0;
        for (size_t power = sums.size(); power-- > 0;)
            gain = gain * input + sums[power];
        result.outputs.push_back(gain * input);
    }
    return result;
}

std::optional<curve_peak> peak_of(const curve& shape, double input_power)
{
    const size_t at_rms =
        std::lower_bound(shape.inputs.begin(), shape.inputs.end() - 1, std::sqrt(input_power)) -
        shape.inputs.begin();
    curve_peak peak{};
    for (size_t i = 0; i < curve_points && !peak.falls; ++i) {
        peak.output = std::max(peak.output, shape.output(i));
        peak.gain = std::max(peak.gain, shape.gain(i));
        peak.falls = shape.output(i) < one_db_down * peak.output &&
                     peak.output >= wiggle_share * shape.output(at_rms);
    }
    return peak.output > 0 ? std::optional(peak) : std::nullopt;
}

//! Why a table's curve is not one that is about linear and then saturates. Null if it is one.
const char* table_fault(const curve& shape, const std::optional<curve_peak>& peak)
{
    if (!peak)
        return "its output is always zero";
    if (peak->falls)
        return "its output falls by more than 1 dB after its peak";
    const size_t last = curve_points - 1;
    if (shape.output(last) > level_ratio * shape.output(last - last_db * points_per_db))
        return "its output is still rising at the end of its table";
    for (size_t i = 0; shape.inputs[i] < peak->saturation_amplitude() / 2; ++i)
        if (shape.gain(i) >= one_db_down * peak->gain)
            return nullptr;
    return "its gain rises by more than 1 dB before it saturates";
}

} // namespace

std::optional<curve_peak> find_peak(const amplifier& model)
{
    if (const auto* table = dynamic_cast<const table_amplifier*>(&model))
        return peak_of(curve_of(*table), model.input_power());
    const auto* polynomial = dynamic_cast<const memory_polynomial*>(&model);
    if (!polynomial)
        return std::nullopt;
    const std::optional<curve_peak> peak = peak_of(curve_of(*polynomial), model.input_power());
    return peak && (peak->falls || polynomial->max_amplitude()) ? peak : std::nullopt;
}

std::optional<amplifier::saturation_level> saturation_of(const table_amplifier& table)
{
    const curve shape = curve_of(table);
    const std::optional<curve_peak> peak = peak_of(shape, table.input_power());
    if (table_fault(shape, peak))
        return std::nullopt;
    // With AM/PM no one phase is right. The least-squares one is taken over the samples of a
    // Gaussian input that stay below saturation. The points are evenly spaced in decibels, so a
    // point at r has the probability r^2 exp(-r^2 / input_power), but for a constant factor.
    gr_complexd correlation = 0;
    for (size_t i = 0; i < curve_points && shape.inputs[i] < peak->saturation_amplitude(); ++i) {
        const double r = shape.inputs[i];
        correlation += r * r * std::exp(-r * r / table.input_power()) * r * shape.outputs[i];
    }
    return amplifier::saturation_level{ peak->saturation_amplitude(),
                                        std::polar(peak->gain, std::arg(correlation)) };
}

void require_saturation(const amplifier& model)
{
    if (model.saturation())
        return;
    const char* fault = "its parameters state none";
    if (const auto* table = dynamic_cast<const table_amplifier*>(&model)) {
        const curve shape = curve_of(*table);
        fault = table_fault(shape, peak_of(shape, model.input_power()));
    } else if (dynamic_cast<const saleh*>(&model)) {
        fault = "the output of Saleh's model falls after its peak";
    } else if (!model.is_memoryless()) {
        fault = "it has memory";
    } else if (dynamic_cast<const memory_polynomial*>(&model)) {
        fault = "it is a polynomial";
    }
    refuse("amplifier has no saturation level, since ",
           fault,
           "; for decision-aided reconstruction it must be a soft limiter, a Rapp model, or a "
           "table or function that is about linear and then levels off. CNC takes any amplifier");
}

} // namespace gr::declip::kernel
