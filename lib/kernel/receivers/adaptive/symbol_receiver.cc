// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/symbol_receiver.h"

#include "kernel/core/link_gain.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {

symbol_receiver::symbol_receiver(const receiver_kind& kind,
                                 int iterations,
                                 const constellation_set& constellations,
                                 const model_learner& learner,
                                 bool learns_curve,
                                 double frame_power)
    : d_learner(learner),
      d_is_soft(kind.has(receiver_kind::gives_llrs)),
      d_iterations(kind.iterates() ? iterations : 0),
      d_frame_power(frame_power),
      d_input(learner.candidates()[0].grid.size()),
      d_scaled(d_input.size()),
      d_received(d_input.size()),
      d_taps(d_input.size()),
      d_output(2 * d_input.size())
{
    for (const distortion_settings& model : learner.candidates()) {
        const canceller_settings settings{
            model, constellations, iterations, frame_power, learns_curve
        };
        d_lengths.push_back({ make_canceller(kind, settings), 1, learner.revision() });
    }
}

size_t symbol_receiver::cancel(const symbol_layout& layout,
                               double row_power,
                               const simd::buffer& corrected,
                               const element_weights& weights,
                               simd::buffer& estimate,
                               simd::buffer* first_step)
{
    const size_t n = d_input.size();
    const simd::buffer* const gains = d_learner.carrier_gains();
    length& chosen = d_lengths[d_learner.chosen()];
    // A loud symbol is compressed more than a quiet one, which the first decisions allow for.
    d_row_gain = 1;
    if (!gains && !d_is_soft && std::abs(row_power / d_frame_power - 1) > 0.2) {
        const gr_complex gain(memoryless_gain(*d_learner.candidates()[0].amplifier, row_power));
        d_row_gain = std::norm(gain - 1.0f) < 0.3f ? gain : 1;
    }
    if (!gains && (chosen.revision != d_learner.revision() || chosen.gain != d_row_gain))
        chosen.receiver->amplifier_changed(chosen.gain = d_row_gain);
    chosen.revision = d_learner.revision();

    const bool is_shrunk = !weights.is_even() && !d_is_soft;
    const_planar input = corrected;
    if (is_shrunk) {
        simd::weigh(input, weights.shrinks().data(), d_input, n);
        input = d_input;
    }
    // An amplifier with memory has a linear response, which the equaliser has taken out.
    if (gains)
        simd::multiply(input, *gains, d_scaled, n);
    simd::interleave(gains ? d_scaled : input, d_received.data(), n);

    symbol_channel channel;
    if (!weights.is_even() && d_is_soft) {
        for (size_t position = 0; position < n; ++position) {
            const float tap = std::sqrt(weights.strengths()[position]);
            d_taps[position] = tap;
            d_received[position] *= tap;
        }
        channel = { d_taps.data(), nullptr, ++d_symbols };
    }
    const bool has_two = first_step && d_iterations > 1;
    const std::array counts{ 1, d_iterations };
    const size_t iterations =
        chosen.receiver->cancel({ 1, &layout, &channel, d_received.data() },
                                { d_output.data(), { counts.data(), has_two ? 2u : 0u }, n });

    const auto take = [&](const gr_complex* row, simd::buffer& values) {
        simd::deinterleave(row, values, n);
        // Shrinking only guides the decisions. The output is the input less the distortion.
        if (is_shrunk) {
            simd::add_scaled(d_input, -1.0f / d_row_gain, values, n);
            simd::add_scaled(corrected, 1.0f / d_row_gain, values, n);
        }
        for (const size_t position : weights.spoiled())
            values.set(position, 0);
    };
    take(d_output.data() + (has_two ? n : 0), estimate);
    if (first_step)
        take(d_output.data(), *first_step);
    return iterations;
}

} // namespace gr::declip::kernel
