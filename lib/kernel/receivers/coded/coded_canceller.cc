// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/coded/coded_canceller.h"

#include "kernel/core/labels.h"
#include "kernel/receivers/snapshots.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

//! Below this certainty the points show neither the distortion nor its power. Set by judgement.
constexpr float least_certainty = 0.01f;

//! A decoder has stalled if two rounds leave this share of the points' variance. A word that is far
//! from decoding then ends after 3 to 5 rounds, but at the threshold a tenth of the good ones end
//! too.
constexpr float stalled_share = 0.9f;

//! A symbol has at most one group of each constellation, and a plane for each bit of each group.
size_t most_planes(const constellation_set& constellations)
{
    size_t planes = 0;
    for (const std::vector<gr_complex>& points : constellations)
        planes += label_bits(points.size());
    return planes;
}

residual_distortion::symbol view_of(const coded_symbol& symbol)
{
    return { *symbol.layout, symbol.estimate, symbol.noise, symbol.spread };
}

} // namespace

coded_canceller::coded_canceller(const canceller_settings& settings,
                                 std::shared_ptr<array_tables> tables,
                                 bool in_loop)
    : d_iterations(settings.iterations),
      d_in_loop(in_loop),
      d_carriers(settings.model.grid.size()),
      d_canceller(settings, std::move(tables)),
      d_order(d_canceller.path().order()),
      d_slicer(settings.constellations, d_order, d_carriers),
      d_residual(settings.constellations, d_order, settings.mean_data_power()),
      d_llrs(d_residual.slicer(),
             d_order,
             most_planes(settings.constellations),
             settings.max_symbols,
             settings.codes),
      d_symbols(settings.max_symbols, coded_symbol(d_order.buffer_len())),
      d_is_carrier(d_order.buffer_len()),
      d_points(d_order.buffer_len()),
      d_group_points(d_order.buffer_len()),
      d_point_variances(d_order.buffer_len()),
      d_group_variances(d_order.buffer_len())
{
    for (size_t position = 0; position < d_carriers; ++position)
        d_is_carrier[d_order.index_of(position)] = 1;
}

size_t coded_canceller::cancel(const resource_grid& grid, const soft_output& out)
{
    coded_symbol& symbol = d_symbols.front();
    const auto store = [&](gr_complex* row) { d_order.store(symbol.estimate, row); };
    size_t iterations = 0;
    for (size_t i = 0; i < grid.symbols; ++i) {
        snapshots rows(out, i * d_carriers, d_iterations);
        if (d_canceller.path().can_follow(grid.channels[i])) {
            symbol.layout = &grid.layouts[i];
            d_canceller.load(grid.received + i * d_carriers, grid.channels[i], symbol);
            for (int iteration = 0; rows.take(iteration, store); ++iteration, ++iterations)
                cancel_decisions(symbol, 1);
        } else {
            symbol.estimate.clear();
        }
        rows.take_rest(store);
    }
    return iterations;
}

std::optional<canceller::decoded>
coded_canceller::cancel_and_decode(const resource_grid& grid, channel_code& code, uint8_t* info)
{
    d_count = grid.symbols;
    for (size_t i = 0; i < d_count; ++i) {
        if (!d_canceller.path().can_follow(grid.channels[i])) {
            std::fill_n(info, code.info_bits(), 0);
            return decoded{ false, 0 };
        }
        d_symbols[i].layout = &grid.layouts[i];
        d_canceller.load(grid.received + i * d_carriers, grid.channels[i], d_symbols[i]);
        cancel_decisions(d_symbols[i], 0);
    }
    d_llrs.arrange({ grid.layouts, d_count }, code);
    code.reset();
    const size_t cancellations = d_in_loop ? run_in_loop(code) : run_in_turn(code);
    bool is_good = code.finish(info);
    if (!is_good && d_in_loop && d_is_patient && cancellations > 0 && noise_dominates())
        is_good = decode_uncancelled(code, info);
    return decoded{ is_good, cancellations };
}

//! The decoder's effort is spread evenly before, between and after the cancellations.
size_t coded_canceller::run_in_loop(channel_code& code)
{
    const int rounds = d_iterations + 1;
    std::array<float, 2> earlier{ INFINITY, INFINITY };
    for (int round = 1;; ++round) {
        demap();
        if (code.iterate(round, rounds) || round == rounds)
            return round - 1;
        d_llrs.take_from_decoder();
        float unknown = 0;
        for (size_t i = 0; i < d_count; ++i)
            unknown += cancel_expected(d_symbols[i], d_llrs.posteriors(i)) / d_count;
        if (!d_is_patient && unknown > stalled_share * earlier[0])
            return round;
        earlier = { earlier[1], unknown };
    }
}

size_t coded_canceller::run_in_turn(channel_code& code)
{
    for (size_t i = 0; i < d_count && d_iterations > 0; ++i) {
        coded_symbol& symbol = d_symbols[i];
        for (int iteration = 0; iteration < d_iterations; ++iteration)
            cancel_decisions(symbol, 1);
        // Decisions that are all wrong add their own distortion to the true one, and so double it.
        const float whole = symbol.distortion;
        const float left = d_residual.fit(view_of(symbol), whole / 2, 2 * whole, 0);
        symbol.uncancelled = simd::ratio(left, whole);
    }
    demap();
    code.iterate(1, 1);
    return d_iterations;
}

//! Whether most data elements have more noise than distortion.
bool coded_canceller::noise_dominates() const
{
    long votes = 0;
    for (const coded_symbol& symbol : span(d_symbols.data(), d_count))
        for (const data_elements& group : symbol.layout->data())
            for (const size_t position : group.positions) {
                const size_t k = d_order.index_of(position);
                votes += symbol.noise[k] > symbol.distortion * symbol.spread[k] ? 1 : -1;
            }
    return votes > 0;
}

/*
 * Points that the decoder could not mend follow the noise, and cancelling them adds to that noise.
 * So where the noise dominates, a code word that has failed gets a second try with no cancellation.
 */
bool coded_canceller::decode_uncancelled(channel_code& code, uint8_t* info)
{
    for (size_t i = 0; i < d_count; ++i) {
        d_symbols[i].estimate = d_symbols[i].received;
        cancel_decisions(d_symbols[i], 0);
    }
    code.reset();
    demap();
    code.iterate(1, 1);
    return code.finish(info);
}

void coded_canceller::cancel_decisions(coded_symbol& symbol, float certainty)
{
    d_slicer.set_layouts({ symbol.layout, 1 });
    d_slicer.decide(symbol.estimate, d_points);
    d_slicer.insert_known(d_points);
    d_canceller.cancel(d_points, certainty, symbol);
}

//! Returns the share of the points' power that is still unknown.
float coded_canceller::cancel_expected(coded_symbol& symbol, const float* posteriors)
{
    const symbol_layout& layout = *symbol.layout;
    const soft_slicer& slicer = d_residual.slicer();
    const size_t n = d_order.buffer_len();
    const simd::beliefs all{ d_points, d_point_variances.data() };
    const simd::beliefs own{ d_group_points, d_group_variances.data() };
    const bool is_uniform = layout.is_uniform(d_carriers);
    if (!is_uniform) {
        d_points.clear();
        std::fill(d_point_variances.begin(), d_point_variances.end(), 0.0f);
    }
    for (const data_elements& group : layout.data()) {
        simd::expected_points(
            slicer.alphabet(group.constellation), posteriors, n, is_uniform ? all : own, n);
        if (!is_uniform)
            slicer.copy_group(group, own, all);
        posteriors += slicer.bits(group.constellation) * n;
    }
    d_slicer.set_layouts({ &layout, 1 });
    d_slicer.insert_known(d_points);
    for (const size_t position : layout.known_positions())
        d_point_variances[d_order.index_of(position)] = 0;

    const float known = simd::weighted_power(d_points, d_is_carrier.data(), n);
    const float unknown = simd::sum_of_products(d_point_variances.data(), d_is_carrier.data(), n);
    if (known > least_certainty * unknown)
        d_canceller.cancel(d_points, known / (known + unknown), symbol);
    return simd::ratio(unknown, known + unknown);
}

void coded_canceller::demap()
{
    // A short symbol's decisions may miss its peaks, so none counts as cleaner than the mean.
    float mean = 0;
    for (size_t i = 0; i < d_count; ++i)
        mean += d_symbols[i].distortion / d_count;
    const soft_slicer& slicer = d_residual.slicer();
    const size_t n = d_order.buffer_len();
    for (size_t i = 0; i < d_count; ++i) {
        const coded_symbol& symbol = d_symbols[i];
        const float left = std::max(symbol.distortion, mean) * symbol.uncancelled;
        const float* variances = d_residual.variances(view_of(symbol), left);
        float* llrs = d_llrs.channel(i);
        for (const data_elements& group : symbol.layout->data()) {
            simd::bit_llrs(
                slicer.alphabet(group.constellation), symbol.estimate, variances, llrs, n, n);
            llrs += slicer.bits(group.constellation) * n;
        }
    }
    d_llrs.give_to_decoder();
}

std::unique_ptr<canceller> make_coded(const canceller_settings& settings)
{
    return std::make_unique<coded_canceller>(settings, nullptr, true);
}

} // namespace gr::declip::kernel
