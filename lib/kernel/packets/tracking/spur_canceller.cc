// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/tracking/spur_canceller.h"

#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
//! It bounds the work for a frame.
constexpr int most_searches = 16;
//! A peak must have this many times the noise, summed over the symbols, plus as much for each.
constexpr float least_peak = 12, least_peak_per_symbol = 4;
//! A tone's peak is this many times the mean power at 3 to 8 bins from it. A band's is not, but
//! in few symbols it may come close, so the second number over their count is added.
constexpr float least_narrowness = 4, chance_narrowness = 12;
constexpr int nearest_flank = 3, furthest_flank = 8;
//! A tone beyond the band's edge is looked for up to this share of the sample rate from it. Further
//! out, frame_samples has removed it.
constexpr double furthest_share = 0.06;

//! The standard deviation of a first frequency, in radians a symbol.
constexpr double first_turn_deviation = 1;
//! How far the amplitude wanders in a symbol, as a share of itself: -46 dB.
constexpr double wander = 0.005;
//! An innovation of more than this many variances is a jump of the amplitude, and says nothing of
//! w.
constexpr double jump_variances = 12;
//! A tone with less than this share of its power on the carriers lies on empty bins.
constexpr float weak_response = 0.25f;
//! While DC on a carrier has not been told from the channel, what is left of it looks like a tone
//! within this many bins.
constexpr double dc_distance = 1.5;
//! Three known symbols cannot tell a tone within this many bins of DC from DC itself.
constexpr double on_dc_distance = 0.3;
//! What trim() takes must have this many times the noise's power, which chance gives once in 3,000.
constexpr float least_trim = 8;
//! The forgetting factor of a spur's benefit, for each symbol.
constexpr double forgetting_factor = 0.7;

float dot(gr_complex a, gr_complex b) { return a.real() * b.real() + a.imag() * b.imag(); }

} // namespace

spur_canceller::spur_canceller(const preamble_shape& shape, symbol_demodulator& demodulator)
    : d_length(shape.grid.fft_len()),
      d_carriers(shape.grid.size()),
      d_symbol_len(shape.symbol_len()),
      d_demodulator(demodulator),
      d_is_in_band(d_length),
      d_spurs(most_spurs, spur(d_carriers)),
      d_response(d_carriers),
      d_bins(d_length),
      d_sums(d_length)
{
    for (const size_t bin : demodulator.bins())
        d_is_in_band[bin] = true;
}

void spur_canceller::clear() { d_count = d_gathered = d_searches = d_first_error = 0; }

void spur_canceller::forget()
{
    d_first_error = 0;
    for (size_t i = 0; i < d_count; ++i) {
        spur& each = d_spurs[i];
        each.observations = each.benefit = 0;
        // The demodulator may have been retuned.
        d_demodulator.prepare(each.frequency, each.tone);
    }
}

gr_complexd spur_canceller::spur::at(int64_t other_window) const
{
    return amplitude * std::polar(1.0, frequency * (other_window - window));
}

spur_canceller::amplitudes spur_canceller::subtract(const symbol_timing& timing,
                                                    simd::buffer& carriers)
{
    amplitudes subtracted{};
    for (size_t i = 0; i < d_count; ++i)
        if (d_spurs[i].benefit >= 0)
            subtracted[i] = d_spurs[i].at(timing.window);
    put_back(timing, subtracted, -1, carriers);
    return subtracted;
}

void spur_canceller::put_back(const symbol_timing& timing,
                              const amplitudes& subtracted,
                              gr_complex factor,
                              simd::buffer& carriers)
{
    for (size_t i = 0; i < d_count; ++i) {
        d_demodulator.respond(d_spurs[i].tone, timing, d_response);
        simd::add_scaled(d_response, factor * subtracted[i], carriers, d_carriers);
    }
}

void spur_canceller::scale(gr_complex factor)
{
    for (spur& each : d_spurs)
        each.amplitude *= factor;
}

float spur_canceller::trim(const symbol_timing& timing,
                           amplitudes& subtracted,
                           simd::buffer& carriers,
                           simd::buffer& residual,
                           float noise)
{
    float energy = 0;
    for (size_t i = 0; i < d_count; ++i) {
        if (subtracted[i] == 0.0f)
            continue;
        d_demodulator.respond(d_spurs[i].tone, timing, d_response);
        const simd::correlation_sums sums = simd::compare(residual, d_response, d_carriers);
        const gr_complex left = sums.correlation / sums.power;
        if (const float own = std::norm(left) * sums.power;
            own > least_trim * noise && own < 1e12f) {
            simd::add_scaled(d_response, -left, carriers, d_carriers);
            simd::add_scaled(d_response, -left, residual, d_carriers);
            subtracted[i] += left;
            energy += own;
        }
    }
    return energy;
}

void spur_canceller::observe(const symbol_timing& timing,
                             const amplitudes& subtracted,
                             simd::buffer& residual,
                             float noise)
{
    for (size_t i = 0; i < d_count; ++i) {
        spur& each = d_spurs[i];
        d_demodulator.respond(each.tone, timing, d_response);
        const simd::correlation_sums sums = simd::compare(residual, d_response, d_carriers);
        // A tone that lies exactly on an empty bin reaches no carrier, and so cannot be measured.
        const float power = sums.power + 1e-3f * noise;
        const gr_complex left = sums.correlation / power;
        if (!(std::norm(left) < 1e12f))
            continue;
        simd::add_scaled(d_response, -left, residual, d_carriers);
        if (each.observations == 0)
            d_first_error += std::norm(left) * power;
        follow(each, timing.window, subtracted[i] + left, noise / power);
    }
}

void spur_canceller::follow(spur& each, int64_t window, gr_complexd measured, double variance)
{
    const double time = (window - each.window) / d_symbol_len;
    const gr_complexd predicted = each.at(window);
    each.window = window;
    if (each.observations++ == 0) {
        each.amplitude = measured;
        each.variance = variance;
        each.covariance = 0;
        each.change_variance = std::norm(first_turn_deviation * measured);
        return;
    }

    const double error = std::norm(measured - predicted);
    each.variance += time * (2 * each.covariance + time * each.change_variance) +
                     std::abs(time) * std::norm(wander * predicted);
    each.covariance += time * each.change_variance;
    // The second measurement only shows the frequency, and so cannot fail a prediction.
    if (each.observations > 2) {
        each.benefit = forgetting_factor * each.benefit + std::norm(measured) - error;
        if (error > jump_variances * (each.variance + variance))
            each.variance += error;
    }
    const double expected = each.variance + variance;
    const double turn = std::arg(measured * std::conj(predicted));
    each.amplitude = predicted + each.variance / expected * (measured - predicted);
    each.frequency += each.covariance / expected * turn / d_symbol_len;
    each.change_variance -= each.covariance * each.covariance / expected;
    each.covariance *= variance / expected;
    each.variance *= variance / expected;

    // Near an empty bin, what reaches the carriers changes greatly with the frequency. It is that,
    // and not the amplitude, which has been measured, so it is kept.
    d_response = each.tone.plain;
    d_demodulator.prepare(each.frequency, each.tone);
    const simd::correlation_sums sums = simd::compare(d_response, each.tone.plain, d_carriers);
    if (sums.power < weak_response * d_carriers && sums.power > 0)
        each.amplitude *= gr_complexd(sums.correlation / sums.power);
}

bool spur_canceller::has_one_on_dc() const
{
    return std::any_of(d_spurs.begin(), d_spurs.begin() + d_count, [&](const spur& each) {
        return each.benefit >= 0 && std::abs(each.frequency) < 2 * M_PI * on_dc_distance / d_length;
    });
}

bool spur_canceller::may_search() const
{
    return d_count < most_spurs && d_searches < most_searches;
}

void spur_canceller::gather(const symbol_timing& timing, const simd::buffer& residual)
{
    if (d_gathered++ == 0)
        std::fill(d_sums.begin(), d_sums.end(), bin_sums{});
    d_demodulator.spectrum(timing.window, d_bins);
    d_demodulator.to_bins(timing, residual, d_bins);
    gr_complex below = d_bins.get(d_length - 1), own = d_bins.get(0);
    for (ptrdiff_t k = 0; k < d_length; ++k) {
        const gr_complex above = d_bins.get(k + 1 < d_length ? k + 1 : 0);
        const gr_complex bend = 2.0f * own - below - above, rise = above - own;
        bin_sums& sums = d_sums[k];
        sums.power += std::norm(own);
        sums.by_both += dot(below - above, bend);
        sums.both_weight += std::norm(bend);
        sums.by_next += dot(above, rise);
        sums.next_weight += std::norm(rise);
        below = own;
        own = above;
    }
}

bool spur_canceller::search(float noise, bool is_trusted, bool knows_dc)
{
    ++d_searches;
    float highest = noise * (least_peak + least_peak_per_symbol * d_gathered);
    const float narrowness = least_narrowness + chance_narrowness / d_gathered;
    d_gathered = 0;
    const double dc_bin = -d_demodulator.frequency_of(0) * d_length / (2 * M_PI);
    const size_t nearest = wrapped(std::lround(dc_bin) % d_length);
    const bool is_dc_unsure = !knows_dc && d_is_in_band[nearest];
    d_dc_hole = d_is_in_band[nearest] ? -1 : ptrdiff_t(nearest);
    if (d_dc_hole >= 0)
        d_sums[nearest].power = 0;
    std::optional<double> found;
    for (const size_t bin : d_demodulator.bins()) {
        const float power = d_sums[bin].power;
        if (!(power > highest) || is_taken(bin, 0.75))
            continue;
        const size_t peak = climb(bin);
        const double fine = fine_place(peak);
        const double from_dc = std::abs(std::remainder(fine - dc_bin, d_length));
        if (is_narrow(peak, narrowness) && (!is_dc_unsure || from_dc > dc_distance) &&
            std::isfinite(fine) && !is_taken(fine, 0.5)) {
            highest = power;
            found = fine;
        }
    }
    if (!found)
        return false;
    spur& added = d_spurs[d_count++];
    added.frequency = std::remainder(d_demodulator.frequency_of(*found), 2 * M_PI);
    added.amplitude = added.observations = 0;
    added.benefit = is_trusted ? 0 : -1e-30;
    d_demodulator.prepare(added.frequency, added.tone);
    return true;
}

//! Whether a known spur lies within this distance of a bin.
bool spur_canceller::is_taken(double bin, double distance) const
{
    return std::any_of(d_spurs.begin(), d_spurs.begin() + d_count, [&](const spur& each) {
        const double apart =
            std::remainder(each.frequency - d_demodulator.frequency_of(bin), 2 * M_PI);
        return std::abs(apart) < 2 * M_PI * distance / d_length;
    });
}

//! Returns the strongest of a bin, its neighbours, and the empty bins that follow on from it.
size_t spur_canceller::climb(size_t bin) const
{
    size_t peak = bin;
    for (const ptrdiff_t way : { -1, 1 })
        for (ptrdiff_t step = 1; step < 2 + furthest_share * d_length; ++step) {
            const size_t next = wrapped(bin + way * step);
            if (d_sums[next].power > d_sums[peak].power)
                peak = next;
            if (d_is_in_band[next])
                break;
        }
    return peak;
}

//! A tone at f gives bin k a value in proportion to 1 / (k - f), from which both ratios follow.
double spur_canceller::fine_place(size_t peak) const
{
    const bin_sums &own = d_sums[peak], &below = d_sums[wrapped(peak - 1)];
    if (ptrdiff_t(wrapped(peak - 1)) == d_dc_hole)
        return peak + std::clamp(own.by_next / own.next_weight, -1.0f, 0.7f);
    if (ptrdiff_t(wrapped(peak + 1)) == d_dc_hole)
        return peak + std::clamp(below.by_next / below.next_weight - 1, -0.7f, 1.0f);
    return peak + std::clamp(own.by_both / own.both_weight, -0.7f, 0.7f);
}

bool spur_canceller::is_narrow(size_t bin, float narrowness) const
{
    const auto power = [&](ptrdiff_t distance) { return d_sums[wrapped(bin + distance)].power; };
    float flanks = 0;
    for (int distance = nearest_flank; distance <= furthest_flank; ++distance)
        flanks += power(distance) + power(-distance);
    return power(0) >= std::max(power(-1), power(1)) &&
           power(0) > narrowness * flanks / (2 * (furthest_flank - nearest_flank + 1));
}

} // namespace gr::declip::kernel
