// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/core/link_gain.h"

#include "kernel/core/db_axis.h"
#include "kernel/core/rayleigh.h"
#include "simd/statistics.h"

#include <algorithm>
#include <numeric>

namespace gr::declip::kernel {
namespace {

//! The drives of compression_curve's table, relative to nominal. They were set by judgement.
constexpr double lowest_db = -30, step_db = 0.5;
constexpr int steps = 128;

//! The carrier values over which gain_meter averages at each drive of a curve. The count was set
//! by judgement: more values lower the error, and lengthen the construction of a receiver.
constexpr int values_for_curve = 1 << 13;

//! The fewest OFDM symbols over which a single carrier's gain is measured. The error that is left
//! adds 1/256 to the power of the distortion, before any of that is cancelled.
constexpr size_t min_symbols_for_carriers = 256;

//! The drive power at a place in the table, which may lie between two entries.
double drive_at(double index) { return std::pow(10.0, (lowest_db + index * step_db) / 10); }

//! A carrier's frequency at the amplifier's sample rate.
double cycles_per_sample(const distortion_settings& settings, size_t position)
{
    return static_cast<double>(settings.grid.frequency(position)) /
           settings.options.model_fft_len.value_or(settings.grid.fft_len());
}

} // namespace

gr_complexd memoryless_gain(const amplifier& model, double power)
{
    constexpr size_t chunk = 256;
    alignas(max_lanes * sizeof(float)) float re[chunk], im[chunk];
    const planar curve{ re, im };
    const auto& nodes = rayleigh_nodes();
    const double rms = std::sqrt(power);
    gr_complexd gain = 0;
    for (size_t first = 0; first < nodes.size(); first += chunk) {
        const size_t count = std::min(chunk, nodes.size() - first);
        for (size_t i = 0; i < chunk; ++i) {
            re[i] = i < count ? nodes[first + i].amplitude * rms : 0;
            im[i] = 0;
        }
        model.apply(curve, curve, count);
        for (size_t i = 0; i < count; ++i) {
            const rayleigh_node& node = nodes[first + i];
            gain += node.probability * node.amplitude / rms * gr_complexd(re[i], im[i]);
        }
    }
    return gain;
}

gain_meter::gain_meter(const distortion_settings& settings, double data_power)
    : d_model(settings),
      d_powers(settings.grid.powers(data_power)),
      d_symbols(d_model.buffer_len()),
      d_response(d_model.weights()),
      d_expected(d_model.buffer_len()),
      d_distorted(d_model.buffer_len())
{
}

void gain_meter::send(std::mt19937& random, double drive)
{
    const auto uniform = [&] { return (random() + 0.5) / 4294967296.0; };
    for (size_t position = 0; position < d_powers.size(); ++position) {
        const float amplitude = std::sqrt(-std::log(uniform()) * d_powers[position] * drive);
        d_symbols.set(d_model.layout().index_of(position),
                      std::polar<float>(amplitude, 2 * M_PI * uniform()));
    }
    d_model.extract(d_model.run(d_symbols), d_distorted);
    simd::multiply(d_symbols, d_response, d_expected, d_model.buffer_len());
}

gr_complexd gain_meter::measure(double drive, size_t values)
{
    std::mt19937 random;
    gr_complexd correlation = 0;
    double power = 0;
    for (size_t done = 0; done < values; done += d_powers.size()) {
        send(random, drive);
        const simd::correlation_sums sums =
            simd::compare(d_distorted, d_expected, d_model.buffer_len());
        correlation += sums.correlation;
        power += sums.power;
    }
    return power > 0 ? correlation / power : 0;
}

std::vector<gr_complexd> gain_meter::measure_carriers()
{
    const size_t carriers = d_powers.size();
    std::mt19937 random;
    std::vector<gr_complexd> gains(carriers);
    std::vector<double> powers(carriers);
    for (size_t i = 0; i < std::max(min_symbols_for_carriers, default_values / carriers); ++i) {
        send(random, 1);
        for (size_t position = 0; position < carriers; ++position) {
            const size_t index = d_model.layout().index_of(position);
            const gr_complexd expected = d_expected.get(index);
            gains[position] += gr_complexd(d_distorted.get(index)) * std::conj(expected);
            powers[position] += std::norm(expected);
        }
    }
    // A carrier without power has no gain to measure, and is given that of the whole band.
    const gr_complexd overall = std::accumulate(gains.begin(), gains.end(), gr_complexd()) /
                                std::accumulate(powers.begin(), powers.end(), 0.0);
    for (size_t position = 0; position < carriers; ++position)
        gains[position] = powers[position] > 0 ? gains[position] / powers[position] : overall;
    return gains;
}

void gain_meter::refer_to(const std::vector<gr_complexd>& gains)
{
    for (size_t position = 0; position < gains.size(); ++position) {
        const size_t index = d_model.layout().index_of(position);
        d_response.set(index, d_model.weights().get(index) * gr_complex(gains[position]));
    }
}

std::vector<double> drive_powers(const distortion_settings& settings, double data_power)
{
    std::vector<double> powers = settings.grid.powers(data_power);
    const double scale = settings.amplifier->input_power() / settings.grid.total_power();
    const std::vector<gr_complex>& weights = settings.options.weights;
    for (size_t position = 0; position < powers.size(); ++position)
        powers[position] *=
            scale * (weights.empty() ? 1.0 : std::norm(gr_complexd(weights[position])));
    return powers;
}

double load_of(const carrier_grid& grid, double data_power)
{
    const std::vector<double> powers = grid.powers(data_power);
    return std::accumulate(powers.begin(), powers.end(), 0.0) / grid.total_power();
}

std::vector<gr_complexd> link_gains(const distortion_settings& settings, double data_power)
{
    if (!settings.options.is_one_pass()) {
        gain_meter meter(settings, data_power);
        return last_amplifier(settings).is_memoryless()
                   ? std::vector(settings.grid.size(), meter.measure())
                   : meter.measure_carriers();
    }
    std::vector<double> frequencies;
    for (size_t position = 0; position < settings.grid.size(); ++position)
        frequencies.push_back(cycles_per_sample(settings, position));
    return settings.amplifier->bussgang_gains(frequencies, drive_powers(settings, data_power));
}

compression_curve::compression_curve(const distortion_settings& settings, double data_power)
{
    // The spectrum's fine shape hardly matters here, so carriers merge into at most 64 tones.
    const std::vector<double> each = drive_powers(settings, data_power);
    const size_t group = (each.size() + 63) / 64;
    std::vector<double> frequencies, powers;
    for (size_t position = 0; position < each.size(); ++position) {
        if (position % group == 0) {
            frequencies.push_back(cycles_per_sample(settings, position));
            powers.push_back(0);
        }
        powers.back() += each[position];
    }

    std::optional<gain_meter> meter;
    if (!settings.options.is_one_pass()) {
        meter.emplace(settings, data_power);
        // A delay turns each carrier's gain by another angle, so a plain sum of them could cancel.
        if (!last_amplifier(settings).is_memoryless())
            meter->refer_to(meter->measure_carriers());
    }
    const auto gains_at = [&](double drive) {
        if (meter)
            return std::vector{ meter->measure(drive, values_for_curve) };
        std::vector<double> scaled = powers;
        for (double& power : scaled)
            power *= drive;
        return settings.amplifier->bussgang_gains(frequencies, scaled);
    };

    const std::vector<gr_complexd> nominal = gains_at(1.0);
    for (int i = 0; i <= steps; ++i) {
        const std::vector<gr_complexd> gains = gains_at(drive_at(i));
        gr_complexd correlation = 0;
        double power = 0;
        for (size_t k = 0; k < gains.size(); ++k) {
            correlation += gains[k] * std::conj(nominal[k]);
            power += std::norm(nominal[k]);
        }
        // A dead amplifier has no gain to compress.
        d_gains.push_back(power > 0 ? correlation / power : 1.0);
    }
}

void compression_curve::remeasure(const amplifier& model, double power)
{
    const gr_complexd nominal = memoryless_gain(model, power);
    for (int i = 0; i <= steps; ++i)
        d_gains[i] = memoryless_gain(model, power * drive_at(i)) / nominal;
}

gr_complexd compression_curve::gain(double drive) const
{
    const auto [low, share] = place_in_db(drive, lowest_db, step_db, steps);
    return d_gains[low] + share * (d_gains[low + 1] - d_gains[low]);
}

double compression_curve::drive_for(double output) const
{
    const double step = std::pow(10.0, step_db / 10);
    // Go up the table to the first entry that reaches `output`, and interpolate in decibels. Below
    // the table the amplifier is taken as linear.
    double drive = drive_at(0), below = 0, highest = 0;
    int strongest = 0;
    for (int i = 0; i <= steps; ++i, drive *= step) {
        const double reached = drive * std::norm(d_gains[i]);
        if (reached >= output && i == 0)
            return drive * output / reached;
        if (reached >= output)
            return drive_at(i - std::log(reached / output) / std::log(reached / below));
        if (reached > highest) {
            highest = reached;
            strongest = i;
        }
        below = reached;
    }
    return drive_at(strongest);
}

} // namespace gr::declip::kernel
