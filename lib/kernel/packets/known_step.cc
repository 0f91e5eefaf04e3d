// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/known_step.h"

#include "simd/statistics.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
//! A step biases the frequency offset, which blurs its own fit. So it is fitted this often at most.
constexpr int most_fits = 4;
//! A step is looked for inside a window whose error is this many times the noise. It must explain
//! this share of what is beyond the noise.
constexpr float suspect_factor = 2, convincing_share = 0.6f;
//! A step that a further fit changes by less than this has been found.
constexpr float settled_change = 0.003f;
//! A step between windows must be this many times the other changes, in amplitude.
constexpr float least_contrast = 3;
//! It must also be this many standard deviations of the noise, and at least 0.25 dB or 2 degrees.
constexpr float least_deviations = 6, least_change = 0.03f;

} // namespace

known_step::known_step(const carrier_grid& grid, const channel_basis& basis)
    : d_carriers(grid.size()),
      d_fit(grid),
      d_reference(basis),
      d_received(d_carriers),
      d_expected(d_carriers),
      d_tilted(d_carriers),
      d_frequencies(padded(d_carriers))
{
    for (size_t position = 0; position < d_carriers; ++position)
        d_frequencies[position] = float(grid.frequency(position)) / grid.fft_len();
}

void known_step::clear()
{
    d_index.reset();
    d_fits = 0;
}

bool known_step::undo(frame_symbol& symbol, frame_tracker& tracker)
{
    if (d_index != symbol.index)
        return false;
    d_fit.undo(d_step, symbol.received);
    symbol.timing.gain = tracker.now.gain /= d_step.factor;
    return true;
}

bool known_step::find(span<frame_symbol> symbols,
                      channel_estimator& channel,
                      const frame_tracker& tracker)
{
    if (d_fits == most_fits || (d_index && d_step.sample == 0))
        return false;
    float noise = INFINITY;
    for (const frame_symbol& symbol : symbols)
        noise = std::min(noise, symbol.level);
    const size_t last = symbols.size() - 1;
    candidate best;
    for (size_t i = 0; i <= last; ++i) {
        if (i == 0 || i == last)
            channel.fit_alone(
                symbols[i == 0 ? last : last - 1].observation(), d_expected, &d_reference);
        if (d_index.value_or(i) == i)
            if (const candidate inside = find_inside(symbols[i], noise);
                inside.explained > best.explained)
                best = inside;
    }
    // A step between windows biases the frequency offset, and that looks like a small step in each.
    if (!d_index)
        if (const candidate between = find_between(symbols, noise, tracker.retuned_rate());
            std::norm(between.step.factor - 1.0f) > 2 * std::norm(best.step.factor - 1.0f))
            best = between;
    if (best.step.factor == 1.0f ||
        (d_index && std::abs(best.step.factor - d_step.factor) < settled_change))
        return false;
    d_index = best.index;
    d_step = best.step;
    ++d_fits;
    return true;
}

known_step::candidate known_step::find_inside(const frame_symbol& symbol, float noise)
{
    const size_t n = d_carriers;
    const auto share_of = [n](const simd::buffer& unit, const simd::buffer& values) {
        const simd::correlation_sums sums = simd::compare(values, unit, n);
        return sums.correlation / sums.power;
    };
    simd::buffer& residual = d_received;
    residual = symbol.received;
    if (d_index)
        d_fit.undo({ d_step.sample, 1.0f / d_step.factor }, residual);
    simd::multiply(symbol.amplified, d_reference.response, d_expected, n);
    simd::scale(d_expected, share_of(d_expected, residual), d_expected, n);
    simd::add_scaled(d_expected, -1, residual, n);
    simd::weigh(d_expected, d_frequencies.data(), d_tilted, n);
    simd::add_scaled(d_expected, -share_of(d_expected, d_tilted), d_tilted, n);
    simd::add_scaled(d_tilted, -share_of(d_tilted, residual), residual, n);
    const float error = simd::energy(residual, n);
    if (!(error > suspect_factor * noise * n))
        return {};

    const auto [step, explained] = d_fit.fit_inside(residual, d_expected, d_tilted);
    if (!step.is_plausible() || explained < convincing_share * (error - noise * n))
        return {};
    return { symbol.index, step, explained };
}

known_step::candidate
known_step::find_between(span<frame_symbol> symbols, float noise, double retuned_rate)
{
    // A symbol's gain includes the phase that the tracker has taken out of it.
    const auto gain_of = [&](const frame_symbol& symbol) {
        simd::multiply(symbol.amplified, d_reference.response, d_expected, d_carriers);
        const simd::correlation_sums sums = simd::compare(symbol.received, d_expected, d_carriers);
        return sums.correlation / sums.power *
               gr_complex(std::polar(1.0, symbol.timing.phase + retuned_rate * symbol.index));
    };
    size_t index = 0;
    gr_complex greatest = 1, next_greatest = 1, earlier = gain_of(symbols[0]);
    for (size_t i = 1; i < symbols.size(); ++i) {
        const gr_complex gain = gain_of(symbols[i]);
        gr_complex change = gain / earlier;
        earlier = gain;
        if (std::abs(change - 1.0f) > std::abs(greatest - 1.0f)) {
            std::swap(change, greatest);
            index = i;
        }
        if (std::abs(change - 1.0f) > std::abs(next_greatest - 1.0f))
            next_greatest = change;
    }
    const gain_step step{ 0, greatest / std::polar(1.0f, std::arg(next_greatest)) };
    const float least = std::max({ least_contrast * std::abs(next_greatest - 1.0f),
                                   least_deviations * std::sqrt(2 * noise / d_carriers),
                                   least_change });
    if (symbols.size() < 3 || !(std::abs(greatest - 1.0f) > least) || !step.is_plausible())
        return {};
    return { index, step };
}

} // namespace gr::declip::kernel
