// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/symbol_receiver.h"

#include "require.h"

#include <algorithm>

namespace gr::declip::kernel {

receiver_tables::receiver_tables(const receiver_settings& settings, const distortion_model& model)
    : decisions(settings.points),
      weights(model.weights()),
      inverse_bussgang(model.slots()),
      inverse_weights(model.slots())
{
    const carrier_grid& grid = settings.link.grid;
    const std::vector<gr_complexd> gains = link_gains(settings.link, decisions.mean_power());
    for (size_t position = 0; position < grid.size(); ++position) {
        const size_t slot = model.layout().slot(position);
        const gr_complexd weight = weights.get(slot), gain = weight * gains[position];
        if (std::abs(weight) > 1e-15 && std::abs(gain) > 1e-25) {
            inverse_bussgang.set(slot, gr_complex(1.0 / gain));
            inverse_weights.set(slot, gr_complex(1.0 / weight));
        } else {
            silent_slots.push_back(slot);
        }
    }
    if (silent_slots.size() == grid.size())
        refuse("amplifier has a Bussgang gain of ", gains[0], "; it must pass some of its input");
    for (const size_t position : grid.pilot_positions())
        pilot_slots.push_back(model.layout().slot(position));
    if (!settings.weight_ranges.empty())
        compression.emplace(settings.link, decisions.mean_power());
}

symbol_receiver::symbol_receiver(const receiver_settings& settings, const receiver_tables& tables)
    : d_settings(settings),
      d_tables(tables),
      d_model(settings.link),
      d_slots(d_model.slots()),
      d_equalizer(d_model.layout(), settings.link.grid.size()),
      d_received(d_slots),
      d_estimate(d_slots),
      d_decisions(d_slots),
      d_earlier_decisions(d_slots),
      d_inverse(settings.method == cancellation::cnc ? tables.inverse_bussgang
                                                     : tables.inverse_weights),
      d_scratch(d_slots),
      d_received_samples(settings.method == cancellation::dar ? d_model.fft_len() : 0)
{
    if (tables.compression)
        d_estimator.emplace(settings, d_model.layout(), tables.decisions, *tables.compression);
}

int symbol_receiver::receive(const gr_complex* in, snapshots out, uint64_t symbol)
{
    const bool cnc = d_settings.method == cancellation::cnc;
    const std::vector<gr_complex>& pilots = d_settings.link.grid.pilots(symbol);

    start(in);
    bool weights_moved = false;
    int iteration = 0;
    const auto store = [&](gr_complex* row) { d_model.layout().store(d_estimate, row); };
    for (; out.take(iteration, store); ++iteration) {
        // The same decisions and weights would give the same estimate again.
        const bool decisions_moved = decide(pilots);
        if (iteration > 0 && !decisions_moved && !weights_moved)
            break;
        if (cnc)
            cancel();
        else
            reconstruct(iteration == 0);
        clear_erased(d_estimate);
        weights_moved = estimate_weights(cnc);
    }
    out.take_rest(store);
    return iteration;
}

//! The first estimate: the equalised input over the Bussgang gain (eq. 13).
void symbol_receiver::start(const gr_complex* in)
{
    d_model.layout().load(in, d_received);
    d_equalizer.apply(d_received);
    simd::multiply(d_received, d_tables.inverse_bussgang, d_estimate, d_slots);
    if (d_estimator) {
        d_estimator->reset();
        d_estimator->update(d_estimate, true);
        adopt_weights();
    }
}

//! Returns whether any decision changed.
bool symbol_receiver::decide(const std::vector<gr_complex>& pilots)
{
    std::swap(d_decisions, d_earlier_decisions);
    d_tables.decisions.decide(d_estimate, d_slots, d_decisions);
    // Zero is the best guess for a symbol that was not received.
    clear_erased(d_decisions);
    for (size_t p = 0; p < pilots.size(); ++p)
        d_decisions.set(d_tables.pilot_slots[p], pilots[p]);
    return !d_decisions.same_bits(d_earlier_decisions);
}

//! Eqs. 19 and 20 over the gain: decisions + (received - model(decisions)) / gain.
void symbol_receiver::cancel()
{
    const const_planar spectrum = d_model.run(d_decisions);
    for (const auto [slot, bin, length] : d_model.layout().spans())
        simd::add_difference(d_decisions.data() + slot,
                             d_inverse.data() + slot,
                             d_received.data() + slot,
                             spectrum + bin,
                             d_model.spectrum_scale(),
                             d_estimate.data() + slot,
                             length);
}

//! Eq. 18: the decisions' samples where they saturate, and the received ones elsewhere.
void symbol_receiver::reconstruct(bool first)
{
    const amplifier::saturation_level level = *d_settings.link.amplifier->saturation();
    if (first) {
        const gr_complex inverse_gain(1.0 / level.gain);
        simd::scale(d_model.modulate_unweighted(d_received),
                    inverse_gain,
                    d_received_samples,
                    d_model.fft_len());
    }
    const planar samples = d_model.modulate(d_decisions);
    simd::keep_peaks(samples, d_received_samples, level.amplitude, d_model.fft_len());
    d_model.demodulate(samples);
    d_model.extract(samples, d_estimate);
    simd::multiply(d_estimate, d_inverse, d_estimate, d_slots);
}

//! Returns whether the weights changed.
bool symbol_receiver::estimate_weights(bool compressed)
{
    if (!d_estimator || !d_estimator->update(d_estimate, compressed))
        return false;
    adopt_weights();
    return true;
}

void symbol_receiver::adopt_weights()
{
    const bool cnc = d_settings.method == cancellation::cnc;
    d_estimator->write_gains(d_scratch, d_inverse, cnc);
    simd::multiply(
        d_inverse, cnc ? d_tables.inverse_bussgang : d_tables.inverse_weights, d_inverse, d_slots);
    simd::multiply(d_scratch, d_tables.weights, d_scratch, d_slots);
    d_model.set_weights(d_scratch);
}

void symbol_receiver::clear_erased(simd::buffer& values) const
{
    for (const auto* slots : { &d_tables.silent_slots, &d_equalizer.erased() })
        for (const size_t slot : *slots)
            values.set(slot, 0);
}

} // namespace gr::declip::kernel
