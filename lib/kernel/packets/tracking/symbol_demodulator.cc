// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/tracking/symbol_demodulator.h"

#include "simd/front_end.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

#include <numeric>

namespace gr::declip::kernel {

symbol_demodulator::symbol_demodulator(const preamble_shape& shape)
    : d_length(shape.grid.fft_len()),
      d_carriers(shape.grid.size()),
      d_dft(shape.grid),
      d_frequencies(padded(d_carriers)),
      d_times(padded(d_length)),
      d_stream(shape),
      d_oscillator(d_length),
      d_dc(d_carriers),
      d_samples(d_length),
      d_weighted_samples(d_length),
      d_ici(d_carriers),
      d_offsets(padded(d_carriers))
{
    const carrier_grid& grid = shape.grid;
    std::iota(d_times.begin(), d_times.end(), (1.0f - d_length) / 2);
    double sum = 0;
    for (size_t position = 0; position < d_carriers; ++position)
        sum += grid.frequency(position);
    const double middle = std::trunc(sum / d_carriers);
    d_centre = 2 * M_PI * middle / d_length;
    for (size_t position = 0; position < d_carriers; ++position) {
        d_frequencies[position] = 2 * M_PI * (grid.frequency(position) - middle) / d_length;
        d_bins.push_back((d_length + grid.frequency(position)) % d_length);
    }
}

void symbol_demodulator::begin(const sample_window& samples, const frame_start& start)
{
    d_stream.begin(samples, start);
    d_start = start;
    d_rms = std::sqrt(d_carriers) / (start.gain * d_length);
    dc = image = 0;
    // A wild sample in the last frame can have left NaN in the padding.
    d_ici.clear();
    retune(start.frequency);
}

void symbol_demodulator::retune(double frequency)
{
    if (frequency != d_start.frequency)
        d_stream.retune(frequency);
    d_start.frequency = frequency;
    const planar oscillator = d_oscillator;
    std::fill_n(oscillator.re, padded(d_length), d_start.gain);
    std::fill_n(oscillator.im, padded(d_length), 0.0f);
    const float slope = -2 * M_PI * frequency / d_length;
    simd::rotate(oscillator, d_times.data(), 0, slope, oscillator, d_length);
    prepare(0, d_dc);
}

void symbol_demodulator::prepare(double frequency, tone_spectrum& tone)
{
    simd::scale(d_oscillator, d_rms, d_samples, d_length);
    if (frequency != 0)
        simd::rotate(d_samples, d_times.data(), 0, frequency, d_samples, d_length);
    simd::weigh(d_samples, d_times.data(), d_weighted_samples, d_length);
    d_dft.demodulate(d_samples, tone.plain);
    d_dft.demodulate(d_weighted_samples, tone.weighted);
}

//! With almost no frequency offset, the ICI correction is all of DC that reaches a carrier.
void symbol_demodulator::respond(const tone_spectrum& tone,
                                 const symbol_timing& timing,
                                 simd::buffer& carriers)
{
    carriers = tone.plain;
    remove_ici(tone.weighted, carriers);
    align(timing, carriers);
}

void symbol_demodulator::demodulate(const symbol_timing& timing,
                                    double phase_rate,
                                    double delay_rate,
                                    simd::buffer& carriers)
{
    simd::remove_offsets(d_stream.symbol(timing.window), whole_dc(), image, d_samples, d_length);
    simd::multiply(d_samples, d_oscillator, d_samples, d_length);
    simd::weigh(d_samples, d_times.data(), d_weighted_samples, d_length);
    d_dft.demodulate(d_samples, carriers);
    d_dft.demodulate(d_weighted_samples, d_ici);

    const float common = phase_rate, stretch = delay_rate;
    for (size_t i = 0; i < d_carriers; ++i)
        d_offsets[i] = common - stretch * d_frequencies[i];
    remove_ici(d_ici, carriers);
    align(timing, carriers);
}

//! `weighted` is the DFT of the samples times their time.
void symbol_demodulator::remove_ici(const simd::buffer& weighted, simd::buffer& carriers)
{
    simd::weigh(weighted, d_offsets.data(), d_ici, d_carriers);
    simd::add_scaled(d_ici, { 0, -1 }, carriers, d_carriers);
}

void symbol_demodulator::offset_responses(const symbol_timing& timing,
                                          simd::buffer& from_dc,
                                          simd::buffer& from_image)
{
    respond(d_dc, timing, from_dc);
    simd::remove_offsets(d_stream.symbol(timing.window), whole_dc(), 0, d_samples, d_length);
    simd::multiply_conjugate(d_oscillator, d_samples, d_samples, d_length);
    d_dft.demodulate(d_samples, from_image);
    align(timing, from_image);
}

void symbol_demodulator::rotate(simd::buffer& carriers, double phase, double delay) const
{
    const float common = std::remainder(-phase, 2 * M_PI);
    simd::rotate(carriers, d_frequencies.data(), common, delay, carriers, d_carriers);
}

//! The oscillator starts afresh in each window, so the phase that the offset has built up is added.
double symbol_demodulator::phase_of(const symbol_timing& timing) const
{
    const double cycles = d_start.frequency * (timing.window - d_start.window) / d_length;
    return timing.phase + 2 * M_PI * cycles + d_centre * timing.moved;
}

void symbol_demodulator::align(const symbol_timing& timing, simd::buffer& carriers) const
{
    rotate(carriers, phase_of(timing), timing.delay);
    if (timing.gain != 1.0f)
        simd::scale(carriers, timing.gain, carriers, d_carriers);
}

void symbol_demodulator::removed_dc(const symbol_timing& timing, simd::buffer& carriers)
{
    respond(d_dc, timing, carriers);
    simd::scale(carriers, whole_dc() / d_rms, carriers, d_carriers);
}

void symbol_demodulator::scale_dc(gr_complex factor)
{
    d_start.dc = factor * whole_dc();
    dc = 0;
}

void symbol_demodulator::spectrum(int64_t window, simd::buffer& bins)
{
    simd::remove_offsets(d_stream.unfiltered(window), whole_dc(), image, d_samples, d_length);
    simd::multiply(d_samples, d_oscillator, d_samples, d_length);
    d_dft.spectrum(d_samples, bins);
}

void symbol_demodulator::to_bins(const symbol_timing& timing,
                                 const simd::buffer& carriers,
                                 simd::buffer& bins)
{
    simd::scale(carriers, 1.0f / timing.gain, d_ici, d_carriers);
    rotate(d_ici, -phase_of(timing), -timing.delay);
    for (size_t position = 0; position < d_carriers; ++position)
        bins.set(d_bins[position], d_ici.get(position));
}

void symbol_demodulator::from_bins(const symbol_timing& timing,
                                   const simd::buffer& bins,
                                   simd::buffer& carriers)
{
    for (size_t position = 0; position < d_carriers; ++position)
        carriers.set(position, bins.get(d_bins[position]));
    align(timing, carriers);
}

gr_complex symbol_demodulator::gain_across(int64_t window, size_t count, double frequency_offset)
{
    simd::remove_offsets(d_stream.unfiltered(window - count), whole_dc(), image, d_samples, count);
    const const_planar tail = d_stream.unfiltered(window) + (d_length - count);
    for (size_t i = 0; i < count; ++i)
        d_weighted_samples.set(i, { tail.re[i], tail.im[i] });
    simd::remove_offsets(d_weighted_samples, whole_dc(), image, d_weighted_samples, count);
    const gr_complex turn(std::polar(1.0, -2 * M_PI * frequency_offset));
    if (!d_start.has_neighbour) {
        const size_t first = count / 2;
        const simd::correlation_sums sums = simd::compare(
            d_weighted_samples.data() + first, d_samples.data() + first, count - first);
        return sums.correlation / sums.power * turn;
    }

    // A neighbour does not repeat. So the two stretches are compared through a Hann window, at a
    // few frequencies in the middle half of the band.
    gr_complex correlation;
    float power = 0;
    for (size_t eighth = 2; eighth <= 6; ++eighth) {
        const double frequency = frequency_of(d_bins[eighth * d_carriers / 8]);
        gr_complex early, late;
        for (size_t i = 0; i < count; ++i) {
            const gr_complex tap(
                std::polar(std::pow(std::sin(M_PI * (i + 0.5) / count), 2), -frequency * i));
            early += tap * d_samples.get(i);
            late += tap * d_weighted_samples.get(i);
        }
        correlation += late * std::conj(early);
        power += std::norm(early);
    }
    return correlation / power * turn;
}

} // namespace gr::declip::kernel
