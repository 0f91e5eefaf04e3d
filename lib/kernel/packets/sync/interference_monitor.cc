// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/interference_monitor.h"

#include "simd/front_end.h"
#include "simd/weighted.h"

#include <gnuradio/fft/window.h>

namespace gr::declip::kernel {
namespace {

//! The power of noise in a step has a deviation of 6%, so it does not change by this factor.
constexpr float least_change = 1.5f;
//! Samples between two spectra while the power is steady. They then cost about 1% of the decoding.
constexpr int spectrum_interval = 4096;
//! A neighbour's alert lasts for 16 of those, so that it bridges the pauses in its traffic.
constexpr int neighbour_hold = 16 * spectrum_interval;
//! A tone has no pauses. Its alert only has to outlast a run that a frame's spectrum has broken.
constexpr int tone_hold = 3 * spectrum_interval;

//! A band of fewer bins is widened for its level, which a tone's 9 bins would otherwise set.
constexpr int least_level_bins = 32;
//! A neighbour has twice the power that noise at the level would have outside the band, and this
//! many bins' worth more, which covers the spread of a sum over few bins.
constexpr float neighbour_over_level = 2, neighbour_margin_bins = 40;
//! A frame's own side lobes and distortion have less than this share of its power, 17 dB down.
constexpr float most_own_share = 0.02f;
//! A bin of noise exceeds 5 times the level once in 1,000 spectra, and all but never 4 times
//! running.
constexpr float tone_over_level = 5;
constexpr int least_run = 4;
//! A peak of the channel's response lasts too, but is broad. A tone has fallen by this factor just
//! beyond its main lobe, or a little further out if another tone lies there.
constexpr float tone_over_beside = 4;
constexpr int near_bins = 5, far_bins = 9;
//! A peak this high is no channel's, however broad. It is a neighbour that an offset has moved in.
constexpr float broad_over_level = 16;
//! Only the top of a spectrum counts, since the skirts of a sweep overlap from one spectrum to the
//! next.
constexpr float top_share = 0.25f;
//! A Gaussian signal exceeds 25 times its mean power once in 10^11 samples.
constexpr float click_over_mean = 25;

} // namespace

interference_monitor::interference_monitor(const occupied_band& band,
                                           int click_hold,
                                           bool can_leave)
    : d_click_hold(click_hold),
      d_can_leave(can_leave),
      d_transform(simd::make_transform(step, simd::sample_order::natural)),
      d_spectrum(band, step, least_level_bins),
      d_outside(step),
      d_values(step, simd::local_power_reach)
{
    const std::vector<float> taper = fft::window::hann(step + 1);
    d_taper.assign(taper.begin(), taper.begin() + step);
    for (int bin = 0; bin < step; ++bin) {
        d_outside[bin] = band.distance(static_cast<double>(bin) / step) > occupied_band::guard / 2;
        d_outside_bins += d_outside[bin];
    }
    // A tone that is there from the first sample must not wait for more spectra.
    d_runs.fill(least_run - 1);
}

void interference_monitor::observe(span<sample_window> antennas, int64_t until)
{
    if (d_position + step > until)
        return;
    float energy = 0, peak_power = 0;
    for (const sample_window& antenna : antennas) {
        const simd::level_sums sums = simd::measure_levels(antenna.at(d_position), step);
        energy += sums.energy;
        peak_power += sums.peak_power;
    }
    if (d_peak_power * step > click_over_mean * std::max(energy, d_energies[1]))
        d_alert_until = std::max(d_alert_until, d_position + step + d_click_hold);
    d_energies = { energy, d_energies[0] };
    d_peak_power = peak_power;

    if (d_position >= d_next_spectrum || energy > least_change * d_spectrum_energy ||
        least_change * energy < d_spectrum_energy) {
        d_spectrum_energy = energy;
        take_spectrum(antennas);
        const float level = d_spectrum.level();
        if (shows_neighbour(level))
            d_neighbour_until = d_position + neighbour_hold;
        const int run = follow_peaks(level);
        if (run == least_run)
            d_alert_until = std::max(d_alert_until, d_position + tone_hold);
        d_next_spectrum = d_position + (run > 0 && run < least_run ? step : spectrum_interval);
    }
    d_position += step;
}

//! DC is left out, since the detector is blind to it anyway. Hann's taper puts minus half of DC's
//! bin into the bin on either side, and nothing further out.
void interference_monitor::take_spectrum(span<sample_window> antennas)
{
    for (size_t a = 0; a < antennas.size(); ++a) {
        simd::weigh(antennas[a].at(d_position), d_taper.data(), d_values, step);
        d_transform->to_frequency(d_values);
        for (const int bin : { 1, step - 1 })
            d_values.set(bin, d_values.get(bin) + d_values.get(0) / 2.0f);
        d_values.set(0, 0);
        if (a == 0)
            d_spectrum.set(d_values);
        else
            d_spectrum.add(d_values);
    }
}

bool interference_monitor::shows_neighbour(float level) const
{
    const float outside = simd::sum_of_products(d_spectrum.powers(), d_outside.data(), step);
    const float bins = neighbour_over_level * d_outside_bins + neighbour_margin_bins;
    if (outside > level * bins)
        return true;
    // The level may be a neighbour's. The far side of the spectrum then shows that of the noise.
    return d_can_leave && outside > d_spectrum.level(step / 2) * bins &&
           outside > most_own_share * level * (step - d_outside_bins);
}

//! Updates the bins' runs, and returns the longest.
int interference_monitor::follow_peaks(float level)
{
    const float* const powers = d_spectrum.powers();
    const auto is_narrow = [&](int bin, int distance) {
        const float beside =
            std::max(powers[(bin + distance) % step], powers[(bin + step - distance) % step]);
        return powers[bin] > tone_over_beside * beside;
    };
    const float highest = *std::max_element(powers, powers + step);
    const float least = std::max(tone_over_level * level, top_share * highest);
    int longest = 0;
    for (int bin = 0; bin < step; ++bin) {
        const bool stands_out =
            powers[bin] > least && (powers[bin] > broad_over_level * level ||
                                    is_narrow(bin, near_bins) || is_narrow(bin, far_bins));
        d_runs[bin] = stands_out ? std::min(d_runs[bin] + 1, least_run) : 0;
        longest = std::max(longest, d_runs[bin]);
    }
    return longest;
}

} // namespace gr::declip::kernel
