// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/misfit/model_search.h"

#include "kernel/receivers/misfit/fourth_power.h"
#include "simd/arithmetic.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

#include <gnuradio/declip/constellation.h>

#include <limits>

namespace gr::declip::kernel {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity(), linear = -infinity;

//! Below this residual, 19 of 20 decisions on QAM are right.
constexpr double well_decided = 0.55;
/*!
 * A rival must have a residual below this, and at most this share of the assumed model's error,
 * which is 1 dB less. Over a batch of 2048 values a residual has a standard error of 0.015.
 */
constexpr double plainly_better = 0.8;
//! The limit in its place where wrong decisions can fit well. Fewer than 1 in 100 are then wrong.
constexpr double beyond_chance = 0.25;
//! A further parameter is only believed if it leaves at most this share of the error.
constexpr double slightly_better = 0.9;
//! A misfit that adds less than this to the residual moves the points by under a seventh of the way
//! to a decision boundary, and is not worth a warning.
constexpr double least_harm = 0.03;
//! Coarser QAM has so few, wide cells that a dense constellation reaches a residual of 0.7 in it.
constexpr double other_order_limit = 0.45;
//! The iterations for a rival that starts far from right decisions, and for one that starts near.
constexpr int many_iterations = 8, few_iterations = 3;

//! The length of a row's first run of carriers on one side of DC, or half a row if that is all.
size_t first_half_of(const carrier_grid& grid)
{
    for (size_t k = 1; k < grid.size(); ++k)
        if ((grid.frequency(k) < 0) != (grid.frequency(0) < 0))
            return k;
    return grid.size() / 2;
}

} // namespace

model_search::alphabet::alphabet(std::vector<gr_complex> points)
    : decider(std::move(points)),
      cell_error(std::pow(decider.minimum_distance(), 2) / 6),
      mean_amplitude(0)
{
    const double count = decider.points().size();
    for (const gr_complexd point : decider.points()) {
        mean_amplitude += std::abs(point) / count;
        fourth += std::pow(point * point / decider.mean_power(), 2) / count;
    }
}

model_search::model_search(const symbol_batch& batch,
                           link_replica& link,
                           std::vector<gr_complex> points)
    : d_batch(batch),
      d_link(link),
      d_points(std::move(points)),
      d_swap(first_half_of(batch.grid)),
      d_values(batch.size),
      d_weights(padded(batch.size)),
      d_estimate(batch.size),
      d_best_estimate(batch.size),
      d_decisions(batch.size),
      d_predicted(batch.size),
      d_scratch(batch.size)
{
    for (const size_t order : { 4, 16, 64, 256, 1024 }) {
        if (order == d_points.decider.points().size())
            continue;
        std::vector<gr_complex> other = labelled_points(qam(order));
        for (gr_complex& point : other)
            point *= std::sqrt(d_points.decider.mean_power());
        d_other_orders.emplace_back(std::move(other));
    }
}

bool model_search::matters(gr_complexd gain) const
{
    return std::norm(gain - 1.0) * d_points.decider.mean_power() > least_harm * d_points.cell_error;
}

double model_search::contest::ratio() const
{
    // A rival with a lower gain has a finer lattice, and so a lower error for no good reason. One
    // with a higher gain has a lower residual for the same error. It must win by both measures.
    const double residuals = best.residual / assumed.residual;
    return best.tried.points == assumed.tried.points
               ? std::max(residuals, best.error / assumed.error)
               : residuals;
}

model_search::outcome model_search::run(bool tries_other_orders)
{
    const contest real = hold_contest(d_batch.values, tries_other_orders);
    outcome result{ real.assumed.residual < well_decided, std::nullopt };
    const double limit = may_be_chance(real.best) ? beyond_chance : plainly_better;
    if (!(real.best.residual < limit && real.ratio() < plainly_better &&
          real.assumed.residual - real.best.residual > least_harm))
        return result;
    // Where clipping is too deep for CNC, wrong decisions can fit a milder amplifier better than
    // they fit the right one. The same then happens to the model's own output, and the input's
    // rival counts only if it does far better than that chance fit.
    const contest own = hold_contest(d_batch.simulated, tries_other_orders);
    const bool fits_by_chance =
        own.ratio() < slightly_better && own.assumed.residual - own.best.residual > least_harm / 2;
    if (!fits_by_chance || real.best.residual < 0.7 * own.best.residual)
        result.finding = explain(real);
    return result;
}

model_search::contest model_search::hold_contest(const simd::buffer& values,
                                                 bool tries_other_orders)
{
    const rival assumed{ &d_points, 0, false };
    load(values, false);
    start_at(1);
    contest result{ iterate(assumed, many_iterations), {} };
    result.best = result.assumed;
    if (!(result.assumed.residual > least_harm))
        return result;

    const bool decides_well = result.assumed.residual < well_decided;
    const int iterations = decides_well ? few_iterations : many_iterations;
    result.best = best_drive(iterations);
    // A rival may only have converged sooner, so the assumed model gets its decisions too.
    d_estimate = d_best_estimate;
    if (const score again = iterate(assumed, few_iterations); again.error < result.assumed.error)
        result.assumed = again;

    // At some gain QPSK is a part of any denser QAM. So a coarser order is a simpler account than
    // another gain, and a denser one is tried only if no gain has helped.
    for (const alphabet& other : d_other_orders) {
        const bool is_denser = other.cell_error < d_points.cell_error;
        if (!tries_other_orders || (is_denser && result.best.residual < well_decided))
            break;
        start_at(1);
        if (const score found = iterate({ &other, 0, false }, iterations / 2);
            found.residual < other_order_limit)
            return { result.assumed, found };
    }

    load(values, true);
    start_at(d_blind_gain);
    const score swapped = iterate({ &d_points, 0, true, true }, iterations);
    if (swapped.residual < plainly_better * result.best.residual)
        result.best = swapped;
    return result;
}

//! Finds the drive in steps of 2 dB, and refines it to 0.5 dB. Leaves its d_best_estimate.
model_search::score model_search::best_drive(int iterations)
{
    score best{ { &d_points }, 1, 1, infinity, infinity };
    const auto enter = [&](double drive_db, int count) {
        const score found = iterate({ &d_points, drive_db }, count);
        if (found.residual < best.residual) {
            best = found;
            d_best_estimate = d_estimate;
        }
        return found;
    };
    const auto refine = [&](double drive_db) {
        d_estimate = d_best_estimate;
        return enter(drive_db, few_iterations);
    };
    d_best_estimate = d_estimate;
    for (const double drive_db : { 0.0, -2.0, 2.0, -4.0, 4.0, -6.0, 6.0, -9.0, linear }) {
        start_at(d_blind_gain);
        enter(drive_db, iterations);
    }
    for (const double step_db : { 1.0, 0.5 }) {
        const double centre_db = best.tried.drive_db;
        refine(centre_db - step_db);
        refine(centre_db + step_db);
    }
    // Little distortion says little about the drive, so the simpler accounts win a close race.
    for (const double drive_db : { 0.0, linear })
        if (const score simple = refine(drive_db); slightly_better * simple.error < best.error)
            return simple;
    return best;
}

//! Takes the values to explain, and estimates their gain from their amplitude and fourth power.
void model_search::load(const simd::buffer& values, bool is_swapped)
{
    const size_t carriers = d_batch.grid.size(), shift = is_swapped ? carriers - d_swap : 0;
    for (size_t first = 0; first < d_batch.size; first += carriers)
        for (size_t k = 0; k < carriers; ++k) {
            const size_t from = first + (k + shift < carriers ? k + shift : k + shift - carriers);
            d_values.set(first + k, values.get(from));
            d_weights[first + k] = d_batch.weights[from] * d_batch.data_mask[first + k];
        }
    start_at(1);
    const double amplitude = mean_amplitude(d_estimate, d_weights.data(), d_batch.size);
    gr_complexd fourth = 0;
    d_weight_sum = 0;
    for (size_t i = 0; i < d_batch.size; ++i) {
        // An equaliser leaves huge noise on faded carriers. No point of QAM lies twice as far out
        // as the mean, so a value at three times the mean is such noise, and is left out.
        if (std::norm(d_estimate.get(i)) > 9 * amplitude * amplitude)
            d_weights[i] = 0;
        d_weight_sum += d_weights[i];
        fourth += gr_complexd(d_weights[i] * fourth_power(d_estimate.get(i), amplitude));
    }
    // The fourth power of QAM is above 0.6. That of 8-PSK is zero, and tells no phase.
    const double phase =
        std::abs(d_points.fourth) > 0.1 ? std::arg(fourth / d_points.fourth) / 4 : 0;
    d_blind_gain = amplitude / d_points.mean_amplitude * std::exp(gr_complexd(0, phase));
}

//! Makes the first estimate of the symbols, for an input with this gain.
void model_search::start_at(gr_complexd gain)
{
    simd::scale(d_values, gr_complex(1.0 / gain), d_estimate, d_batch.size);
    simd::add_scaled(d_batch.interference, -1, d_estimate, d_batch.size);
}

//! Runs CNC from d_estimate, and leaves the last estimate there.
model_search::score model_search::iterate(const rival& tried, int iterations)
{
    const size_t n = d_batch.size;
    score best{ tried, 1, 1, infinity, infinity };
    // With fewer values than this, a residual's standard error is above 0.04.
    if (d_weight_sum < 256)
        return best;
    for (int i = 0; i < iterations; ++i) {
        tried.points->decider.decide(d_estimate, n, d_decisions);
        simd::weigh(d_decisions, d_batch.data_mask.data(), d_batch.pilots, 1, d_decisions, n);
        // The estimate is not needed again, so its buffer takes the undistorted signal.
        d_estimate = d_decisions;
        simd::add_scaled(d_batch.interference, 1, d_estimate, n);
        if (tried.drive_db == linear)
            d_predicted = d_estimate;
        else
            d_link.predict(d_decisions, std::pow(10.0, tried.drive_db / 20), d_predicted);
        const gr_complexd gain = tried.fits_gain ? regress(d_values, d_predicted) : 1;
        // Another drive has another Bussgang gain, so the points arrive with this gain in all.
        const gr_complexd wanted = tried.fits_gain ? gain * regress(d_predicted, d_estimate) : 1;

        d_scratch = d_values;
        simd::add_scaled(d_predicted, gr_complex(-gain), d_scratch, n);
        const double error = simd::weighted_power(d_scratch, d_weights.data(), n) / d_weight_sum;
        const double residual = error / (std::norm(wanted) * tried.points->cell_error);
        // Equal decisions make one huge peak, of which an amplifier passes next to nothing. That
        // explains an input of weak noise, and is ruled out by the input's level.
        const bool is_too_weak = std::abs(d_blind_gain) < std::abs(wanted) / 2;
        const double counted = is_too_weak ? std::max(residual, 1.0) : residual;
        if (counted < best.residual)
            best = { tried, gain, wanted, error, counted };
        d_estimate = d_decisions;
        simd::add_scaled(d_scratch, gr_complex(1.0 / wanted), d_estimate, n);
    }
    return best;
}

//! The factor on `reference` that comes closest to `values`, by weighted least squares.
gr_complexd model_search::regress(const_planar values, const_planar reference)
{
    const size_t n = d_batch.size;
    simd::weigh(reference, d_weights.data(), d_scratch, n);
    return simd::compare(values, d_scratch, n).correlation /
           simd::weighted_power(reference, d_weights.data(), n);
}

/*!
 * Whether a rival is of a kind that wrong decisions can fit. One is a lower drive whose lower gain
 * leaves the points where the model has them. The other is any rival on fewer than 4 carriers,
 * where many decisions give nearly the same output.
 */
bool model_search::may_be_chance(const score& found) const
{
    return d_batch.grid.size() < 4 ||
           (found.tried.drive_db < 0 &&
            std::abs(found.wanted - 1.0) < std::abs(found.gain - 1.0) / 2);
}

misfit model_search::explain(const contest& result) const
{
    const rival& winner = result.best.tried;
    const double improvement_db = 10 * std::log10(result.assumed.error / result.best.error);
    if (winner.points != &d_points)
        return { misfit::constellation,
                 static_cast<double>(winner.points->decider.points().size()) };
    if (winner.is_swapped)
        return { misfit::carrier_order, std::min(improvement_db, 99.0) };
    if (winner.drive_db == linear)
        return { misfit::no_distortion, std::min(improvement_db, 99.0) };
    // Half a decibel of drive is one step of the search, and an error of gain is then the news.
    if (winner.drive_db == 0 || (std::abs(winner.drive_db) < 1 && matters(result.best.gain)))
        return gain_misfit(result.best.gain, d_link.bussgang_gain());
    return { misfit::drive, winner.drive_db, result.best.gain };
}

} // namespace gr::declip::kernel
