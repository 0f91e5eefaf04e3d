// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/cnc/gain_search.h"

#include "require.h"
#include "simd/arithmetic.h"
#include "simd/statistics.h"

#include <algorithm>

namespace gr::declip::kernel {
namespace {

// These constants were set by judgement, and no tuning is on record.

//! sigma_theta, in radians. A smaller value pulls a poorly determined phase harder towards zero.
constexpr double phase_deviation = 0.2;
//! The part of sigma that allows for noise and distortion in the mean power. Without it, many
//! symbols would narrow the search until it missed the true amplitude.
constexpr double min_amplitude_deviation = 0.01;
//! The grid reaches this many sigma to either side of the first amplitude.
constexpr int search_deviations = 4;
//! Bounds on the grid's spacing. The lower one limits the number of trials, and the upper one
//! keeps several trials within the prior on the phase for a sparse constellation such as QPSK.
constexpr double min_step = 0.004, max_step = 0.1;
//! The grid search uses no more symbols than this, which bounds its time. Refining uses them all.
constexpr size_t max_search_symbols = 1024;
//! Refining ends after this many rounds, or once the gain changes by less than this ratio (-80 dB).
constexpr int max_refinements = 8;
constexpr double settled_change = 1e-4;

} // namespace

gain_search::gain_search(const slicer& decisions, size_t max_symbols)
    : d_slicer(decisions), d_scaled(max_symbols), d_decided(max_symbols)
{
    // An amplitude is the root of a power, and so has half the relative deviation of |s|^2.
    d_amplitude_deviation = std::sqrt(decisions.power_variance()) / 2;

    // The true gain is at most half a step from a trial in u and in theta. Half a step moves a
    // point of RMS amplitude by an eighth of the way to its neighbour, so its decision stays right.
    const double distance = decisions.minimum_distance();
    d_step = std::clamp(distance / std::sqrt(decisions.mean_power()) / 4, min_step, max_step);
    // Values that are spread evenly over square decision cells have a mean squared error of
    // distance^2 / 6. A lock needs less than half of that.
    d_locked_error = distance * distance / 12;
}

simd::correlation_sums gain_search::slice(const_planar symbols, size_t n, gr_complexd factor)
{
    simd::scale(symbols, gr_complex(std::conj(factor) / std::norm(factor)), d_scaled, n);
    d_slicer.decide(d_scaled, n, d_decided);
    return simd::compare(d_scaled, d_decided, n);
}

gain_search::candidate gain_search::refine(const_planar symbols, size_t n, gr_complexd factor)
{
    for (int round = 1;; ++round) {
        const simd::correlation_sums sums = slice(symbols, n, factor);
        const gr_complexd correction = gr_complexd(sums.correlation) / double{ sums.power };
        if (!is_finite(correction) || correction == 0.0)
            return { factor, sums.error / n };
        factor *= correction;
        if (round == max_refinements || std::abs(correction - 1.0) < settled_change)
            return { factor, sums.error / n };
    }
}

gain_search::candidate gain_search::search(const_planar symbols, size_t n, double amplitude)
{
    const double deviation =
        std::hypot(d_amplitude_deviation / std::sqrt(n), min_amplitude_deviation);
    const int amplitude_steps = std::ceil(search_deviations * deviation / d_step),
              phase_steps = M_PI / 4 / d_step;
    const size_t used = std::min(n, max_search_symbols);

    candidate best{ amplitude, HUGE_VAL };
    for (int u_steps = -amplitude_steps; u_steps <= amplitude_steps; ++u_steps)
        for (int theta_steps = -phase_steps; theta_steps <= phase_steps; ++theta_steps) {
            const gr_complexd change(u_steps * d_step, theta_steps * d_step);
            const gr_complexd factor = amplitude * std::exp(change);
            const simd::correlation_sums sums = slice(symbols, used, factor);
            // E is the error after a least-squares correction of the trial, so that a trial is
            // judged by its decisions and not by how near the grid happens to put it. The floor,
            // the error of a gain that is a hundredth of a step off, keeps the logarithm finite and
            // lets the priors choose between exact fits.
            const double error =
                std::max<double>(sums.error - std::norm(sums.correlation - sums.power) / sums.power,
                                 1e-4 * sums.power * d_step * d_step);
            const double cost = (used - 1) * std::log(error) +
                                std::pow(change.real() / deviation, 2) / 2 +
                                std::pow(change.imag() / phase_deviation, 2) / 2;
            if (cost < best.cost)
                best = { factor, cost };
        }
    return best;
}

gain_search::result gain_search::find(const_planar symbols, size_t n, bool near_one)
{
    const double power = simd::energy(symbols, n) / (n * d_slicer.mean_power());
    if (!(power > 1e-30 && power < 1e30))
        return { 1.0, false };
    const gr_complexd start = near_one ? 1.0 : search(symbols, n, std::sqrt(power)).factor;
    const candidate refined = refine(symbols, n, start);
    return { refined.factor, refined.cost < d_locked_error };
}

} // namespace gr::declip::kernel
