// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/least_squares.h"
#include "kernel/receivers/adaptive/model_fit.h"
#include "simd/arithmetic.h"
#include "simd/weighted.h"

#include <bitset>

namespace gr::declip::kernel {

/*!
 * Gauss-Newton estimation of a few parameters of an amplifier, over batches of symbols that fade
 * with age. The regressors are the derivatives of the model's output. Each symbol has an unknown
 * gain of its own, so their parts along the symbol itself are taken out.
 *
 * The parameters have a Gaussian prior about a first guess.
 */
template <size_t Terms>
class fading_fit
{
public:
    using values = typename least_squares<Terms>::values;

    fading_fit(double prior_deviation, size_t buffer_len)
        : d_regressors(Terms, simd::buffer(buffer_len)), d_symbol(buffer_len), d_target(buffer_len)
    {
        d_precisions.fill(1 / (prior_deviation * prior_deviation));
    }

    //! Where the caller writes the derivative with respect to a parameter, before add().
    simd::buffer& regressor(size_t term) { return d_regressors[term]; }

    //! Adds a symbol whose residual is that of the parameters `present`.
    void add(const fit_data& data, const values& present)
    {
        // The buffers suit the longest model, and the precisions are zero beyond a shorter one.
        const size_t n = d_target.size();
        const float* const roots = data.root_precisions.data();
        simd::weigh(data.decided, roots, d_symbol, n);
        d_target = data.residual;
        for (size_t term = 0; term < Terms; ++term) {
            simd::buffer& column = d_regressors[term];
            simd::weigh(column, roots, column, n);
            const simd::correlation_sums along = simd::compare(column, d_symbol, n);
            if (along.power > 0)
                simd::add_scaled(d_symbol, -along.correlation / along.power, column, n);
            simd::add_scaled(column, gr_complex(present[term] - d_guess[term]), d_target, n);
        }
        d_batch.add(d_regressors, d_target, 1);
        d_all = d_batch;
        d_all.add(d_past, 1);
    }

    //! The best parameters. Those in `held` keep their first guess.
    values solve(std::bitset<Terms> held = {}) const
    {
        std::array<double, Terms> precisions = d_precisions;
        for (size_t term = 0; term < Terms; ++term)
            precisions[term] = held[term] ? 1e30 : precisions[term];
        values best = d_all.solve(precisions);
        for (size_t term = 0; term < Terms; ++term)
            best[term] = d_guess[term] + (held[term] ? 0 : best[term]);
        return best;
    }

    //! The squared distance between what two sets of parameters predict for the symbols so far, in
    //! units of the noise's variance. Chance gives about 1 for each complex parameter.
    double distance(const values& a, const values& b) const { return d_all.distance(a, b); }

    /*!
     * Returns whether the batch alone gives other parameters than the earlier ones did. By chance
     * the squared distance between the two is about Terms, with a deviation of its root. After a
     * change the past fades quickly; otherwise the fit spans about ten batches.
     */
    bool end_batch()
    {
        const double distance =
            d_batch.distance(d_batch.solve(d_precisions), d_past.solve(d_precisions));
        const bool has_changed = distance > Terms + 5 * std::sqrt(Terms) + 1;
        d_batch.add(d_past, has_changed ? 0.2 : 0.9);
        d_past = d_batch;
        d_batch = {};
        return has_changed;
    }

    //! Forgets all symbols.
    void restart(const values& guess)
    {
        d_guess = guess;
        d_all = d_past = d_batch = {};
    }

private:
    std::array<double, Terms> d_precisions;
    std::vector<simd::buffer> d_regressors;
    simd::buffer d_symbol;
    simd::buffer d_target;
    least_squares<Terms> d_past;
    least_squares<Terms> d_batch;
    least_squares<Terms> d_all; //!< Both of those, as of the last add().
    values d_guess{};
};

} // namespace gr::declip::kernel
