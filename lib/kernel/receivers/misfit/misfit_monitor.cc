// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/misfit/misfit_monitor.h"

#include "kernel/receivers/misfit/pilot_tests.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

/*!
 * The most batches between two that are examined. Examining one takes up to 150 runs of the model,
 * and a receiver at least one run a symbol, so in the end the monitor costs under 1% of its time.
 */
constexpr uint64_t longest_gap = 1 << 15;

//! The search needs a constellation's least distance, which takes too long to find for more points.
constexpr size_t most_points = 4096;

/*!
 * A batch has 2048 data values, which give the tests their stated errors. Unless that takes over
 * 2^15 values, it also has 128 pilots, and 4 symbols so that a preamble does not fill two batches.
 */
size_t rows_for(const carrier_grid& grid)
{
    const auto rows_with = [](size_t values, size_t each) { return (values + each - 1) / each; };
    const size_t pilots = grid.pilot_positions().size();
    const size_t wanted = std::max<size_t>(4, pilots ? rows_with(128, pilots) : 0);
    return std::max(rows_with(2048, grid.data_positions().size()),
                    std::min(wanted, rows_with(1 << 15, grid.size())));
}

} // namespace

misfit_monitor::misfit_monitor(const assumed_model& model)
    : d_points(model.points),
      d_batch(model.link.grid, rows_for(model.link.grid)),
      d_link(link_replica::make(model, d_batch.rows)),
      d_blind(d_batch),
      d_random_symbols(d_batch.size),

      d_has_reported(d_points.size() > most_points)
{
    if (!d_points.empty() && !d_has_reported)
        d_search.emplace(d_batch, *d_link, d_points);
}

std::optional<misfit>
misfit_monitor::take(const gr_complex* symbol, const symbol_channel& channel, uint64_t number)
{
    const size_t row = d_rows_filled;
    if (!d_link->load(symbol, channel, row, d_batch)) {
        // A long silence is sampled, at up to one symbol in 1024, so that it costs next to nothing
        // and the signal's start is still noticed soon.
        d_symbols_to_skip = std::min<size_t>(++d_useless_symbols / 16, 1023);
        return std::nullopt;
    }
    d_useless_symbols = 0;
    d_batch.numbers[row] = number;
    const carrier_grid& grid = d_batch.grid;
    for (size_t k = 0; k < grid.pilot_positions().size(); ++k)
        d_batch.pilots.set(row * grid.size() + grid.pilot_positions()[k], grid.pilots(number)[k]);
    if (++d_rows_filled < d_batch.rows)
        return std::nullopt;

    d_rows_filled = 0;
    const auto [decides_well, finding] = examine();
    d_has_reported = finding && d_suspects;
    d_suspects = finding.has_value();
    if (!finding) {
        // While there is only noise the gaps grow slowly, because the signal may be yet to come.
        const bool has_signal = decides_well || d_blind.shows_qam();
        d_symbols_to_skip = d_gap * d_batch.rows;
        d_gap = std::min(d_gap * (has_signal ? 8 : 2), longest_gap);
    }
    return d_has_reported ? finding : std::nullopt;
}

//! Runs the tests. One fault often trips several, so those that name it best come first.
model_search::outcome misfit_monitor::examine()
{
    if (!d_search) {
        d_blind.load();
        const std::optional<misfit> level = d_blind.test_level(1);
        return { false, level && d_blind.is_random() ? level : std::nullopt };
    }
    simulate();
    d_blind.load();
    // Other users' signals and pilots would be taken for the wanted ones by all but the search, and
    // in a pause of the wanted signal even by its other orders of QAM.
    if (has_interference())
        return d_blind.is_random() ? d_search->run(false) : model_search::outcome{};
    if (!d_blind.is_random())
        return { false, test_pilot_rows(d_batch) };

    auto [decides_well, finding] = d_search->run(true);
    const std::optional<misfit> level = d_blind.test_level(d_blind.simulated_power());
    if (level && level->cause == misfit::uneven_level)
        return { decides_well, level };
    if (const auto spread = decides_well ? std::nullopt : d_blind.test_phase_spread())
        return { decides_well, spread };
    if (const auto rows = test_pilot_rows(d_batch))
        return { decides_well, rows };
    const std::optional<misfit> pilots = examine_pilot_gain();
    // Wrong pilots spoil the predicted distortion, which the search would blame on the drive.
    if (pilots && pilots->cause == misfit::other_pilots &&
        !(finding && finding->cause == misfit::carrier_order))
        return { decides_well, pilots };
    if (!finding)
        finding = level ? level : pilots;
    if (const auto angle = finding || decides_well ? std::nullopt : d_blind.test_rotation();
        angle && d_search->matters(std::polar(1.0, *angle)))
        finding = gain_misfit(std::polar(1.0, *angle), d_link->bussgang_gain());
    return { decides_well, finding };
}

std::optional<misfit> misfit_monitor::examine_pilot_gain()
{
    const std::optional<pilot_gain> gain = measure_pilot_gain(d_batch);
    if (!gain)
        return std::nullopt;
    const double margin = 5 * gain->error;
    if (std::abs(gain->value) + margin < 0.5 && d_blind.is_mostly_signal(d_blind.simulated_power()))
        return misfit{ misfit::other_pilots, std::abs(gain->value) };
    // Symbols of noise alone pull the gain towards 0, so any real gain from 0 to 1 may be right.
    const gr_complexd excess = gain->value - std::clamp(gain->value.real(), 0.0, 1.0);
    // A symbol's peaks compress all of its pilots alike, by a few percent that `margin` leaves out.
    // Without random data beside them the pilots are compressed less, so that data must show.
    if (std::abs(excess) > std::max(margin, 0.05) && d_search->matters(1.0 + excess) &&
        d_blind.shows_qam())
        return gain_misfit(gain->value, d_link->bussgang_gain());
    return std::nullopt;
}

//! Whether other users' signals have over 1% of the input's power, as they do without zero forcing.
bool misfit_monitor::has_interference() const
{
    const auto power = [&](const simd::buffer& values) {
        return simd::weighted_power(values, d_batch.weights.data(), d_batch.size);
    };
    return power(d_batch.interference) > 0.01 * power(d_batch.simulated);
}

//! Sends random data with the batch's pilots through the model.
void misfit_monitor::simulate()
{
    std::uniform_int_distribution<size_t> label(0, d_points.size() - 1);
    for (size_t i = 0; i < d_batch.size; ++i)
        d_random_symbols.set(
            i, d_batch.data_mask[i] != 0 ? d_points[label(d_random)] : d_batch.pilots.get(i));
    d_link->predict(d_random_symbols, 1, d_batch.simulated);
}

} // namespace gr::declip::kernel
