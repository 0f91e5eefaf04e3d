// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::declip::kernel {

/*!
 * A Kalman filter with two states, for a phase or a delay that moves at a steady rate and also
 * wanders. Time is counted in symbols. Over a time t,
 *
 *     value += t rate + w,   with w random, of the variance t q
 *
 * and the rate itself wanders with 1e-4 of that variance, so that the filter never stops listening.
 * For a phase, the rate is the frequency offset that is left and q is the oscillators' phase noise.
 */
class drift
{
public:
    //! The last three are standard deviations: of the value, of its rate, and of w in one symbol.
    drift(double rate, double value_deviation, double rate_deviation, double wander_deviation)
        : d_rate(rate),
          d_value_variance(value_deviation * value_deviation),
          d_rate_variance(rate_deviation * rate_deviation),
          d_wander(wander_deviation * wander_deviation)
    {
    }

    double value() const { return d_value; }
    double rate() const { return d_rate; }
    //! The variance of the value a symbol from now.
    double next_variance() const
    {
        return d_value_variance + 2 * d_covariance + d_rate_variance + d_wander;
    }

    //! Adds to the rate what has been found by other means.
    void steer(double rate_change) { d_rate += rate_change; }

    //! The prediction step.
    void advance(double symbols)
    {
        d_value += symbols * d_rate;
        d_value_variance += symbols * (2 * d_covariance + symbols * d_rate_variance + d_wander);
        d_covariance += symbols * d_rate_variance;
        d_rate_variance += symbols * 1e-4 * d_wander;
    }

    /*!
     * The update step, for a measurement of the value with this variance.
     * \param adapts Whether q follows the innovations, for phase noise that is not known.
     */
    void observe(double measured, double variance, bool adapts = false)
    {
        const double innovation = measured - d_value, expected = d_value_variance + variance;
        if (adapts)
            adapt(innovation * innovation / expected);
        d_value += d_value_variance / expected * innovation;
        d_rate += d_covariance / expected * innovation;
        d_rate_variance -= d_covariance * d_covariance / expected;
        d_covariance *= variance / expected;
        d_value_variance *= variance / expected;
    }

private:
    /*
     * The normalised squared innovation has a mean of 1 when q is right, so q moves by a part of
     * its excess. The numbers were set by judgement: q can grow tenfold in a symbol and falls by at
     * most 30%, between deviations of 1e-4 and 0.3 radians.
     */
    void adapt(double normalised)
    {
        const double factor = 0.7 + 0.3 * std::min(normalised, 30.0);
        d_wander = std::clamp(d_wander * factor, 1e-8, 0.1);
    }

    double d_value = 0;
    double d_rate;
    double d_value_variance;
    double d_covariance = 0;
    double d_rate_variance;
    double d_wander; //!< q.
};

} // namespace gr::declip::kernel
