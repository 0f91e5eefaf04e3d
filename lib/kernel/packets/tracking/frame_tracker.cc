// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/tracking/frame_tracker.h"

#include "simd/statistics.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

//! 1,000 ppm is far beyond any crystal. It bounds where a frame's samples can lie.
constexpr double highest_clock_offset = 1e-3;

// The filters' first standard deviations. They were set by judgement, from what radios do.
//! In radians and in samples. Both are as good as unknown, since the channel holds any constant.
constexpr double first_value_deviation = 1;
//! Radians a symbol: about 1% of a carrier spacing, which the synchroniser may leave at a low SNR.
constexpr double phase_rate_deviation = 0.05;
//! Radians a symbol. It is only where the estimate of the phase noise starts.
constexpr double phase_wander = 0.01;
//! Samples a sample: 50 ppm between two cheap crystals, and a tenth of a ppm of jitter.
constexpr double clock_deviation = 5e-5, clock_wander = 1e-7;

//! absorb_drift() averages over the inverse of this many symbols, which spans several fades.
constexpr double drift_share = 1.0 / 64;

//! In radians a symbol. Beyond it, the first-order correction of ICI leaves more than -60 dB.
constexpr double highest_phase_rate = 0.1;

//! Carriers whose frequencies vary by less than this share of their mean square show no delay.
constexpr double least_relative_spread = 1e-4;

// The priors of the offsets' fit, as precisions: DC within -15 dB of the synchroniser's guess,
// relative to the signal, and each image about 25 dB down. They too were set by judgement.
constexpr double dc_precision = 30, image_precision = 300;
//! With no frequency offset the two images look alike, and only this keeps them from growing apart.
constexpr double offset_damping = 0.003;
//! No working radio has more. A fit beyond these has seen wild samples, and is dropped.
constexpr double most_dc = 10, most_image = 0.5;

//! A carrier 30 dB below the mean says too little of what was sent on it to predict its image.
constexpr float deep_fade = 1e-3f;

} // namespace

frame_tracker::frame_tracker(const preamble_shape& shape)
    : now{ 0, 0, { 0, 0, 0, 0 }, { 0, 0, 0, 0 } },
      d_shape(shape),
      d_carriers(shape.grid.size()),
      d_demodulator(shape),
      d_spurs(shape, d_demodulator),
      d_image_path(d_carriers),
      d_regressors(3, simd::buffer(d_carriers)),
      d_scratch(d_carriers)
{
    const int length = shape.grid.fft_len();
    std::vector<int> positions(length, -1);
    for (size_t i = 0; i < d_carriers; ++i)
        positions[(length + shape.grid.frequency(i)) % length] = i;
    for (size_t i = 0; i < d_carriers; ++i)
        d_opposites.push_back(positions[(length - shape.grid.frequency(i)) % length]);
}

frame_tracker::~frame_tracker() = default;

void frame_tracker::begin(const sample_window& samples, const frame_start& start)
{
    d_start = start;
    d_demodulator.begin(samples, start);
    d_spurs.clear();
    d_retuned_rate = 0;
    d_end = INT64_MAX;
    d_sent_image = 0;
    forget_offsets();
    now = first_clocks(0, 0);
}

void frame_tracker::rewind()
{
    d_end = INT64_MAX;
    now = first_clocks(now.phase.rate(), now.delay.rate());
}

bool frame_tracker::retune()
{
    const double rate = now.phase.rate();
    if (!(std::abs(rate) > highest_phase_rate && std::abs(rate) < M_PI))
        return false;
    d_start.frequency += rate * d_shape.grid.fft_len() / (2 * M_PI * d_shape.symbol_len());
    now.phase.steer(-rate);
    d_retuned_rate += rate;
    d_demodulator.retune(d_start.frequency);
    return true;
}

frame_tracker::clocks frame_tracker::first_clocks(double phase_rate, double delay_rate) const
{
    const double length = d_shape.symbol_len();
    return {
        0,
        0,
        { phase_rate, first_value_deviation, phase_rate_deviation, phase_wander },
        { delay_rate, first_value_deviation, clock_deviation * length, clock_wander * length }
    };
}

//! The filters count time in the preamble's symbols, so one with a shorter prefix is less than 1.
frame_tracker::clocks frame_tracker::advanced(clocks before, int cp_len) const
{
    if (before.symbols++ > 0) {
        const int length = d_shape.grid.fft_len() + cp_len;
        before.nominal += length;
        before.phase.advance(static_cast<double>(length) / d_shape.symbol_len());
        before.delay.advance(static_cast<double>(length) / d_shape.symbol_len());
    }
    return before;
}

int64_t frame_tracker::window_at(int64_t nominal, double delay) const
{
    const double most = highest_clock_offset * nominal + 1;
    return d_start.window + nominal + (std::abs(delay) < most ? std::lround(delay) : 0);
}

int64_t frame_tracker::end_of_next(size_t symbols, int64_t length) const
{
    const double delay = now.delay.value() + now.delay.rate() * length / d_shape.symbol_len();
    // The first of these symbols may yet move the windows of the later ones.
    const int slack = symbols > 1 ? d_shape.clean_len / 4 : 0;
    return window_at(now.nominal + length, delay) + d_shape.grid.fft_len() + slack +
           d_demodulator.samples().look_ahead();
}

void frame_tracker::demodulate(tracked_symbol& symbol)
{
    const clocks next = advanced(now, symbol.cp_len);
    const frame_samples& samples = d_demodulator.samples();
    const int64_t last =
        std::min(samples.end(), d_end) - d_shape.grid.fft_len() - samples.look_ahead();
    const int64_t window = std::min(window_at(next.nominal, next.delay.value()), last);
    const int64_t moved = window - window_at(next.nominal, 0);
    symbol.index = now.symbols;
    symbol.timing = { window, moved, next.phase.value(), next.delay.value() - moved, now.gain };
    // A wild sample can have left NaN in the padding, which sums over whole vectors would take in.
    symbol.received.clear();
    d_demodulator.demodulate(symbol.timing,
                             next.phase.rate() / d_shape.symbol_len(),
                             next.delay.rate() / d_shape.symbol_len(),
                             symbol.received);
    symbol.spurs = d_spurs.subtract(symbol.timing, symbol.received);
    if (d_sent_image != 0.0f) {
        mirror(symbol.received, d_scratch);
        simd::add_scaled(d_scratch, -d_sent_image, symbol.received, d_carriers);
    }
}

float frame_tracker::follow(tracked_symbol& symbol,
                            const simd::buffer& expected,
                            float variance,
                            bool is_whole)
{
    const size_t n = d_carriers;
    now = advanced(now, symbol.cp_len);
    simd::weigh(expected, d_demodulator.frequencies(), d_scratch, n);
    const simd::correlation_sums plain = simd::compare(symbol.received, expected, n);
    const simd::correlation_sums sloped = simd::compare(symbol.received, d_scratch, n);
    symbol_timing& timing = symbol.timing;
    const double applied_delay = timing.delay + timing.moved;

    if (plain.power > 1e-12f) {
        if (is_whole) {
            const float common = std::norm(plain.correlation - plain.power) / plain.power;
            variance = std::max(variance, (plain.error - common) / n);
        }
        // The line is fitted about the carriers' mean frequency, where phase and delay are
        // unrelated.
        const double mean = simd::compare(d_scratch, expected, n).correlation.real() / plain.power;
        const double spread = sloped.power - mean * mean * plain.power;
        const double phase = std::arg(plain.correlation);
        const double tilt = (gr_complexd(sloped.correlation) * std::polar(1.0, -phase)).imag();
        // Only the half of the noise that is at right angles to a carrier changes its phase.
        const double across = variance / 2;
        if (spread > least_relative_spread * sloped.power)
            now.delay.observe(applied_delay - tilt / spread, across / spread);
        const double at_centre = phase + mean * (now.delay.value() - applied_delay);
        // The first two innovations only show the unknown value and rate, and not the phase noise.
        now.phase.observe(timing.phase + at_centre, across / plain.power, now.symbols > 2);
    }
    const double phase_change = now.phase.value() - timing.phase;
    const double delay_change = now.delay.value() - applied_delay;
    d_demodulator.rotate(symbol.received, phase_change, delay_change);
    timing.phase += phase_change;
    timing.delay += delay_change;
    return phase_change * phase_change +
           delay_change * delay_change * simd::ratio(sloped.power, plain.power);
}

void frame_tracker::absorb_drift(const simd::buffer& earlier_channel, const simd::buffer& channel)
{
    const size_t n = d_carriers;
    simd::weigh(earlier_channel, d_demodulator.frequencies(), d_scratch, n);
    const simd::correlation_sums centre = simd::compare(d_scratch, earlier_channel, n);
    const float mean = simd::ratio(centre.correlation.real(), centre.power);
    simd::add_scaled(earlier_channel, -mean, d_scratch, n);
    const simd::correlation_sums sloped = simd::compare(channel, d_scratch, n);
    const double drift = -drift_share * simd::ratio(sloped.correlation.imag(), sloped.power);
    if (std::abs(drift) < highest_clock_offset * d_shape.symbol_len())
        now.delay.steer(drift);
}

void frame_tracker::observe_offsets(const tracked_symbol& symbol,
                                    simd::buffer& residual,
                                    float weight)
{
    d_demodulator.offset_responses(symbol.timing, d_regressors[0], d_regressors[1]);
    mirror(symbol.received, d_regressors[2]);
    // What has been removed is put back, so that the fit gives the whole offsets and not a change.
    const gr_complex removed[] = { d_demodulator.dc, d_demodulator.image, d_sent_image };
    for (size_t term = 0; term < 3; ++term)
        simd::add_scaled(d_regressors[term], removed[term], residual, d_carriers);
    d_has_offsets = true;
    d_offsets.add(d_regressors, residual, weight);
}

void frame_tracker::update_offsets(float noise_variance)
{
    if (!d_has_offsets)
        return;
    const double noise = noise_variance;
    const auto offsets = d_offsets.solve(
        { dc_precision * noise, image_precision * noise, image_precision * noise }, offset_damping);
    const auto limited = [](gr_complexd value, double most) {
        return gr_complex(std::abs(value) < most ? value : 0);
    };
    const gr_complex earlier_dc = d_demodulator.dc;
    // The fit of DC would fight a spur that lies on it, which follows the sum of both better.
    if (d_spurs.has_one_on_dc())
        d_demodulator.scale_dc(0);
    else
        d_demodulator.dc = limited(offsets[0], most_dc);
    d_demodulator.image = limited(offsets[1], most_image);
    d_sent_image = limited(offsets[2], most_image);
    d_dc_change = d_offsets.distance({ earlier_dc }, { d_demodulator.dc });
}

void frame_tracker::removed_tones(const tracked_symbol& symbol, simd::buffer& carriers)
{
    d_demodulator.removed_dc(symbol.timing, carriers);
    d_spurs.put_back(symbol.timing, symbol.spurs, 1, carriers);
}

void frame_tracker::scale_tones(gr_complex factor)
{
    d_demodulator.scale_dc(factor);
    forget_offsets();
    d_spurs.scale(factor);
}

void frame_tracker::set_channel(const simd::buffer& channel)
{
    d_image_path.clear();
    const float floor = deep_fade * simd::energy(channel, d_carriers) / d_carriers;
    for (size_t i = 0; i < d_carriers; ++i) {
        const gr_complex other = d_opposites[i] < 0 ? 0 : channel.get(d_opposites[i]);
        d_image_path.set(i, other / (std::norm(other) + floor + 1e-30f));
    }
    simd::multiply(d_image_path, channel, d_image_path, d_carriers);
}

//! Each carrier's image as it would arrive, had the transmitter sent it: h[k] conj(Y[-k] / h[-k]).
void frame_tracker::mirror(const simd::buffer& received, simd::buffer& out) const
{
    for (size_t i = 0; i < d_carriers; ++i)
        out.set(i, d_opposites[i] < 0 ? 0 : received.get(d_opposites[i]));
    simd::multiply_conjugate(d_image_path, out, out, d_carriers);
}

double frame_tracker::frequency_offset() const
{
    const double rate_at_dc = now.phase.rate() + d_demodulator.centre() * now.delay.rate();
    const double cycles = rate_at_dc / (2 * M_PI * d_shape.symbol_len());
    return d_start.frequency + cycles * d_shape.grid.fft_len();
}

double frame_tracker::clock_offset_ppm() const
{
    return 1e6 * now.delay.rate() / d_shape.symbol_len();
}

} // namespace gr::declip::kernel
