// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/sync/frame_acquisition.h"

#include "simd/weighted.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

//! With less noise than this, 17 dB down, nothing in the preamble can move the estimates much.
constexpr float most_noise_of_pure = 0.02f;
//! Excision dents the frame a little, so its estimates are taken only if it removes 2 dB of noise.
constexpr float most_noise_left = 0.63f;
//! What excision leaves of a tone is no noise to the demodulator, which subtracts it exactly. So
//! under interference, frame_start::noise claims no more than this, 30 dB down.
constexpr float most_noise_if_interfered = 1e-3f;

//! A Gaussian signal exceeds 16 times its mean power once in 9 million samples.
constexpr float click_over_mean = 16;

//! Less power than this is silence.
constexpr double least_power = 1e-30;

//! An exciser's block starts this far before the detection. The quiet before a frame shows weak
//! tones that the two symbols of a short DFT would hide.
int lead_of(const preamble_shape& shape) { return std::max(shape.grid.fft_len(), 384); }

//! The block ends a DFT's length after the preamble. The taper takes 3/4 of that, which leaves the
//! rest for the detection's error.
exciser preamble_exciser(const preamble_shape& shape, const occupied_band& band, double slack)
{
    const int length = shape.grid.fft_len(), preamble = shape.preamble.size() * shape.symbol_len();
    const int lead = lead_of(shape);
    return { band, lead + preamble + length, lead - length / 4, 3 * length / 4, slack };
}

bool has_click(const_planar samples, int count)
{
    const simd::level_sums sums = simd::measure_levels(samples, count);
    return sums.peak_power * count > click_over_mean * sums.energy;
}

gr_complex mean_of(const_planar samples, int count)
{
    return simd::sum_at_lag(samples, samples, count).late / float(count);
}

} // namespace

frame_acquisition::frame_acquisition(const preamble_shape& shape, const occupied_band& band)
    : d_shape(shape),
      d_length(shape.grid.fft_len()),
      d_span(shape.symbol_len() * (shape.preamble.size() - 1) + d_length),
      d_lead(lead_of(shape)),
      d_dft(shape.grid),
      d_wide(preamble_exciser(shape, band, excised_detector::slack(band))),
      d_tight(preamble_exciser(shape, band, 0)),
      d_search(shape),
      d_paths(shape),
      d_times(padded(d_length)),
      d_oscillator(d_length),
      d_spectra(shape.preamble.size(), simd::buffer(d_length, 2))
{
    std::iota(d_times.begin(), d_times.end(), 0.0f);
    for (size_t position = 0; position < shape.grid.size(); ++position)
        if (shape.preamble.front()[position] != 0.0f)
            d_parity = shape.grid.frequency(position) & 1;
}

void frame_acquisition::examine(span<sample_window> antennas,
                                const detection& found,
                                bool is_interfered)
{
    d_found = found;
    d_is_interfered = is_interfered;
    d_next_match = 0;
    choose_antenna(antennas);
    const sample_window& antenna = antennas[d_antenna];
    const const_planar samples =
        found.place ? seen_by(d_wide, antenna, *found.place) : antenna.at(found.sample);
    // Silence keeps the gain of 0, and so matches nothing.
    frame_start rough{};
    level(samples, rough);
    rough.frequency = d_fraction = compare_halves(samples, 0).frequency;
    transform(samples, rough, 0);
    d_search.set_spectra(d_spectra);
    d_search.search();

    // No header will confirm an offset beyond the range, so the band at that offset has to.
    d_beyond_range.reset();
    if (const std::optional<offset_search::match> match = d_search.beyond_range())
        if (const std::optional<frame_start> start = measure_in_band(antenna, start_for(*match)))
            d_beyond_range = start->frequency;
}

std::optional<frame_start> frame_acquisition::next_start(span<sample_window> antennas)
{
    while (d_next_match < d_search.matches().size())
        if (const auto start = measure(antennas[d_antenna], d_search.matches()[d_next_match++]))
            return start;
    return std::nullopt;
}

//! As much of a start as steps 1 and 2 give.
frame_start frame_acquisition::start_for(const offset_search::match& match) const
{
    frame_start start{};
    start.antenna = d_antenna;
    start.is_mirrored = match.is_mirrored;
    start.frequency = (match.is_mirrored ? -1 : 1) * (d_fraction + match.shift);
    return start;
}

//! The samples from the detection on, after excision.
const_planar
frame_acquisition::seen_by(exciser& filter, const sample_window& antenna, const band_place& place)
{
    const const_planar block = antenna.at(d_found.sample - d_lead);
    return filter.excise(block, mean_of(block, filter.length()), place) + d_lead;
}

//! Takes the one with the most power, of which interference that the detector did not see is none.
void frame_acquisition::choose_antenna(span<sample_window> antennas)
{
    d_antenna = 0;
    float least_gain = std::numeric_limits<float>::infinity();
    for (size_t a = 0; a < antennas.size() && antennas.size() > 1; ++a) {
        const const_planar samples =
            d_is_interfered ? seen_by(d_wide, antennas[a], d_found.place.value_or(band_place{}))
                            : antennas[a].at(d_found.sample);
        frame_start start{};
        if (level(samples, start) && start.gain < least_gain) {
            least_gain = start.gain;
            d_antenna = a;
        }
    }
}

//! Sets `dc` and `gain` from the preamble, unless that is silent. Returns whether it did.
bool frame_acquisition::level(const_planar samples, frame_start& start) const
{
    const simd::lag_sums sums = simd::sum_at_lag(samples, samples, d_span);
    const gr_complex dc = sums.late / float(d_span);
    const double power = sums.late_power / d_span - std::norm(dc);
    if (!(power > least_power))
        return false;
    start.dc = dc;
    start.gain = std::sqrt(d_shape.grid.size() / power) / d_length;
    return true;
}

//! Of the offsets that fit, which are 2 carriers apart, it returns that closest to `near`.
frame_acquisition::halves frame_acquisition::compare_halves(const_planar window, double near) const
{
    const int half = d_length / 2;
    const simd::lag_sums sums = simd::sum_at_lag(window, window + half, half);
    const gr_complex covariance = sums.product - sums.late * std::conj(sums.early) / float(half);
    const float of_means = (std::norm(sums.early) + std::norm(sums.late)) / half;
    const float variance = (sums.early_power + sums.late_power - of_means) / 2;
    return { near + std::remainder(std::arg(covariance) / M_PI - d_parity - near, 2.0),
             1 - simd::ratio(std::abs(covariance), variance) };
}

//! Makes the spectra of the preamble's symbols from this one on, with the start's offsets undone.
void frame_acquisition::transform(const_planar samples,
                                  const frame_start& start,
                                  size_t first_symbol)
{
    const planar oscillator = d_oscillator;
    std::fill_n(oscillator.re, padded(d_length), start.gain);
    std::fill_n(oscillator.im, padded(d_length), 0.0f);
    const float slope = -2 * M_PI * start.frequency / d_length;
    simd::rotate(oscillator, d_times.data(), 0, slope, oscillator, d_length);
    for (size_t i = first_symbol; i < d_spectra.size(); ++i) {
        simd::buffer& values = d_spectra[i];
        simd::remove_offsets(samples + i * d_shape.symbol_len(), start.dc, 0, values, d_length);
        simd::multiply(values, oscillator, values, d_length);
        d_dft.spectrum(values, values);
        values.wrap(0, 2);
    }
}

//! Sets the start's timing from the last of the spectra, and then its frequency and noise.
void frame_acquisition::place_window(const_planar samples, frame_start& start)
{
    const path_finder::delays paths = d_paths.find(d_spectra.back());
    const int shift = std::lround((paths.first + paths.last - d_shape.clean_len) / 2.0);
    start.window = d_found.sample + shift;
    start.offset = d_found.sample + paths.strongest - d_shape.cp_len;
    start.room = std::min(paths.room, std::max(paths.strongest - shift, 0));
    // The detection may have straddled two symbols, and the window does not.
    const halves first_symbol = compare_halves(samples + shift, start.frequency);
    start.frequency = first_symbol.frequency;
    start.noise = first_symbol.noise;
}

std::optional<frame_start> frame_acquisition::measure(const sample_window& antenna,
                                                      const offset_search::match& match)
{
    frame_start start = start_for(match);
    const const_planar samples = mirrored(antenna.at(d_found.sample), start.is_mirrored);
    if (!level(samples, start))
        return std::nullopt;
    if (d_is_interfered || has_click(samples, d_span))
        return measure_in_band(antenna, start);

    frame_start plain = start;
    transform(samples, plain, d_spectra.size() - 1);
    place_window(samples, plain);
    if (plain.noise < most_noise_of_pure)
        return plain;
    // The noise may be interference that the monitor has yet to see.
    const std::optional<frame_start> in_band = measure_in_band(antenna, start);
    return in_band && in_band->noise < most_noise_left * plain.noise ? in_band : plain;
}

//! Completes a start that has its frequency and `dc`, from the band at that frequency alone.
std::optional<frame_start> frame_acquisition::measure_in_band(const sample_window& antenna,
                                                              frame_start start)
{
    const band_place place{ start.is_mirrored, start.frequency / d_length };
    const const_planar samples = mirrored(seen_by(d_tight, antenna, place), start.is_mirrored);
    const gr_complex dc = start.dc;
    if (!level(samples, start))
        return std::nullopt;
    transform(samples, start, 0);
    // Interference can feign a match, and then the band alone does not show one.
    d_search.set_spectra(d_spectra);
    if (!d_search.is_in_place())
        return std::nullopt;
    place_window(samples, start);
    start.dc = dc;
    if (d_is_interfered)
        start.noise = std::min(start.noise, most_noise_if_interfered);
    return start;
}

} // namespace gr::declip::kernel
