// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/core/distortion_model.h"

#include "require.h"
#include "simd/lane_transform.h"

namespace gr::declip::kernel {
namespace {

//! From this length on, one symbol fills the SIMD lanes well enough. It is then better run alone,
//! since a batch must iterate until its slowest symbol has settled.
constexpr int min_unbatched_fft_len = 64;

int checked_fft_len(const distortion_settings& settings)
{
    const int fft_len = settings.options.model_fft_len.value_or(settings.grid.fft_len());
    return require_range<int>(
        "model_fft_len", fft_len, settings.grid.size(), carrier_grid::max_fft_len);
}

void check_weights(const std::vector<gr_complex>& weights, size_t carriers)
{
    if (weights.empty())
        return;
    require_size("weights", weights.size(), carriers, "carrier");
    require_finite("weights", weights);
    double power = 0;
    for (const gr_complexd weight : weights)
        power += std::norm(weight) / carriers;
    require_range("the mean power of weights", power, 1e-10, 1e10);
}

//! The transform is told the widest run of empty bins, whose butterflies it may skip.
std::unique_ptr<simd::transform>
transform_for(const amplifier& model, size_t length, const carrier_layout& layout)
{
    if (layout.width() > 1)
        return std::make_unique<simd::lane_transform>(length);
    simd::bin_range widest_gap{};
    size_t end = 0;
    for (const carrier_layout::span& span : layout.spans()) {
        if (span.bin - end > widest_gap.end - widest_gap.first)
            widest_gap = { end, span.bin };
        end = span.bin + span.length;
    }
    using order = simd::sample_order;
    return simd::make_transform(
        length, model.is_memoryless() ? order::any : order::natural, widest_gap);
}

//! Lets the transform run a memoryless amplifier on each part of a symbol while that part is
//! cached.
struct amplifier_map final : simd::sample_map {
    explicit amplifier_map(const amplifier& model) : model(model) {}
    void apply(planar samples, size_t n) const override { model.apply(samples, samples, n); }

    const amplifier& model;
};

} // namespace

const amplifier& last_amplifier(const distortion_settings& settings)
{
    const amplifier::sptr& last = settings.options.final_amplifier;
    return *require_object("amplifier", last ? last : settings.amplifier);
}

bool distortion_model::suits_lanes(const distortion_settings& settings)
{
    return last_amplifier(settings).is_memoryless() &&
           checked_fft_len(settings) < min_unbatched_fft_len;
}

distortion_model::distortion_model(const distortion_settings& settings, bool in_lanes)
    : d_amplifier(require_object("amplifier", settings.amplifier)),
      d_final_amplifier(settings.options.final_amplifier),
      d_rounds(require_range("rounds", settings.options.rounds, 1, 1000)),
      d_fft_len(checked_fft_len(settings)),
      d_drive(std::sqrt(d_amplifier->input_power() / settings.grid.total_power())),
      d_layout(settings.grid, d_fft_len, in_lanes),
      d_transform(transform_for(last_amplifier(settings), d_fft_len, d_layout)),
      d_weights(d_layout.buffer_len()),
      d_weighted_drive(buffer_len()),
      d_plain_drive(buffer_len()),
      d_between_rounds(buffer_len()),
      d_spectrum(samples()),
      d_samples(samples(),
                last_amplifier(settings).memory() + last_amplifier(settings).lookahead()),
      d_amplified(last_amplifier(settings).is_memoryless() ? 0 : d_fft_len)
{
    if (d_rounds > 1 && !d_amplifier->is_memoryless())
        refuse("rounds is ", d_rounds, "; it must be 1 for an amplifier with memory");
    if (d_final_amplifier && !d_amplifier->is_memoryless())
        refuse("amplifier has memory; before a final_amplifier it must have none");
    if (in_lanes && !last_amplifier(settings).is_memoryless())
        refuse("the amplifier after the clipper has memory; with hoc or index modulation it must "
               "have none");
    if (d_final_amplifier && d_final_amplifier->input_power() != d_amplifier->input_power())
        refuse("final_amplifier has another input_power, ",
               d_final_amplifier->input_power(),
               "; the clipper before it must be given the same, and has ",
               d_amplifier->input_power());
    const std::vector<gr_complex>& weights = settings.options.weights;
    check_weights(weights, settings.grid.size());
    for (size_t position = 0; position < settings.grid.size(); ++position) {
        d_layout.fill(d_weights, position, weights.empty() ? 1.0f : weights[position]);
        d_layout.fill(d_plain_drive, position, d_drive);
    }
    set_weights(d_weights);
}

void distortion_model::set_weights(const_planar weights)
{
    simd::scale(weights, 1.0f, d_weights, buffer_len());
    simd::scale(weights, d_drive, d_weighted_drive, buffer_len());
}

void distortion_model::fill_spectrum(const_planar symbols, const_planar factors)
{
    for (const auto [index, bin, length] : d_layout.spans())
        simd::multiply(symbols + index, factors + index, d_spectrum.data() + bin, length);
}

planar distortion_model::modulate(const_planar symbols, const_planar factors)
{
    fill_spectrum(symbols, factors);
    d_transform->to_time(d_spectrum, d_samples);
    return d_samples;
}

const_planar
distortion_model::run_with(const amplifier& model, const_planar symbols, const_planar factors)
{
    if (model.is_memoryless()) {
        fill_spectrum(symbols, factors);
        d_transform->round_trip(d_spectrum, d_samples, amplifier_map(model));
        return d_samples;
    }
    modulate(symbols, factors);
    // Behind a long enough cyclic prefix, the amplifier's memory sees the symbol as periodic.
    d_samples.wrap(model.memory(), model.lookahead());
    model.apply(d_samples, d_amplified, d_fft_len);
    demodulate(d_amplified);
    return d_amplified;
}

const_planar distortion_model::run(const_planar symbols)
{
    const_planar spectrum = run_with(*d_amplifier, symbols, d_weighted_drive);
    for (int round = 1; round < d_rounds + bool(d_final_amplifier); ++round) {
        extract(spectrum, d_between_rounds);
        const amplifier& model = round < d_rounds ? *d_amplifier : *d_final_amplifier;
        spectrum = run_with(model, d_between_rounds, d_plain_drive);
    }
    return spectrum;
}

void distortion_model::extract(const_planar spectrum, planar out) const
{
    for (const auto [index, bin, length] : d_layout.spans())
        simd::scale(spectrum + bin, spectrum_scale(), out + index, length);
}

} // namespace gr::declip::kernel
