// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/amplifiers/learned_amplifier.h"
#include "kernel/core/link_gain.h"
#include "kernel/receivers/adaptive/fading_fit.h"

#include <gnuradio/declip/kernel/saturating_amplifiers.h>

namespace gr::declip::kernel {
namespace {

constexpr auto levels = amplifier_curve::levels;

//! The prior's standard deviation for each change of slope. At amplitudes that no sample has
//! reached, it makes the curve carry straight on.
constexpr double slope_deviation = 0.3;

//! Two curves are as good as each other within this fading_fit::distance(). Over the 4000 elements
//! or more that a settled fit spans, it adds under 1% to the noise.
constexpr double chance_distance = 30;

/*!
 * Fits an amplifier_curve whose Bussgang gain is 1. With L_i the soft limiter at level i, and a_i
 * its Bussgang gain, such a curve is
 *
 *     f(x) = x + sum over i of c[i] (L_i(x) - a_i x)
 *
 * and so is linear in the c[i]. Each regressor is the in-band distortion of one limiter.
 */
class curve_fit final : public model_fit
{
public:
    curve_fit(double frame_power, double loud_power, fit_sizes sizes)
        : d_rms(std::sqrt(loud_power)),
          d_fit(slope_deviation, sizes.buffer_len),
          d_limited(sizes.samples)
    {
        for (size_t i = 0; i < levels.size(); ++i)
            d_gains[i] =
                memoryless_gain(soft_limiter(20 * std::log10(levels[i])), frame_power / loud_power)
                    .real();
        restart(0);
    }

    amplifier::sptr model() const override { return d_model; }

    void observe(const fit_data& symbol) override
    {
        distortion_model& model = symbol.model;
        const const_planar samples = model.modulate(symbol.decided);
        for (size_t i = 0; i < levels.size(); ++i) {
            simd::limit(samples, d_limited, model.samples(), levels[i] * d_rms, 1);
            model.demodulate(d_limited);
            model.extract(d_limited, d_fit.regressor(i));
            simd::add_scaled(symbol.decided, -d_gains[i], d_fit.regressor(i), model.buffer_len());
        }
        d_fit.add(symbol, d_slopes);
        set(simplest_fit());
    }

    bool end_batch() override
    {
        d_is_settled = !d_fit.end_batch();
        return !d_is_settled;
    }

    //! The guesses are a linear amplifier, and limiters at back-offs of 2.3, 0.4 and 3.8 dB.
    void restart(size_t guess) override
    {
        constexpr std::array<size_t, 3> limiters{ 4, 3, 5 };
        values slopes{};
        if (const size_t turn = guess % (limiters.size() + 1))
            slopes[limiters[turn - 1]] = 1 / d_gains[limiters[turn - 1]];
        start_from(slopes);
    }

    void remember() override { d_remembered = d_slopes; }
    void recall() override { start_from(d_remembered); }

    finding found(double frame_power) const override
    {
        const double rms = std::sqrt(frame_power);
        const double ibo_db = measure_back_off_db(*d_model, d_rms) + 20 * std::log10(d_rms / rms);
        return { d_curve.to_table(d_rms / rms), ibo_db, NAN };
    }

private:
    using values = fading_fit<levels.size()>::values;

    void start_from(const values& slopes)
    {
        d_fit.restart(slopes);
        d_held.reset();
        set(slopes);
    }

    /*!
     * The best curve, less the terms and the AM/PM that the symbols do not show. A limiter needs
     * two terms of the nine, so this makes its model faster and less noisy. Each call tries to hold
     * one more term at its guess, and frees all if the curve then fits clearly worse.
     */
    values simplest_fit()
    {
        const values best = d_fit.solve();
        const auto is_as_good = [&](const values& other) {
            return d_fit.distance(other, best) < chance_distance;
        };
        values chosen = d_fit.solve(d_held);
        if (!is_as_good(chosen)) {
            d_held.reset();
            chosen = best;
        }
        size_t weakest = 0;
        double least = HUGE_VAL;
        for (size_t i = 0; i < levels.size(); ++i)
            if (!d_held[i] && std::norm(chosen[i]) < least)
                least = std::norm(chosen[weakest = i]);
        const std::bitset<levels.size()> more = d_held | std::bitset<levels.size()>(1u << weakest);
        if (const values simpler = d_fit.solve(more); d_is_settled && is_as_good(simpler)) {
            d_held = more;
            chosen = simpler;
        }
        values real = chosen;
        for (gr_complexd& slope : real)
            slope.imag(0);
        return d_is_settled && is_as_good(real) ? real : chosen;
    }

    void set(const values& slopes)
    {
        d_slopes = slopes;
        d_curve.coefficients[0] = 1;
        for (size_t i = 0; i < levels.size(); ++i) {
            d_curve.coefficients[i + 1] = slopes[i];
            d_curve.coefficients[0] -= d_curve.coefficients[i + 1] * d_gains[i];
        }
        d_model->set_curve(d_curve, d_rms);
    }

    const double d_rms;
    const std::shared_ptr<learned_amplifier> d_model = std::make_shared<learned_amplifier>();
    std::array<double, levels.size()> d_gains; //!< The a_i.
    values d_slopes{}, d_remembered{};         //!< The c[i], now and when they last worked.
    std::bitset<levels.size()> d_held;         //!< The terms that are held at their guess.
    bool d_is_settled = false;                 //!< Whether the last batch showed no change.
    amplifier_curve d_curve;
    fading_fit<levels.size()> d_fit;
    simd::buffer d_limited;
};

} // namespace

std::unique_ptr<model_fit> make_curve_fit(double frame_power, double loud_power, fit_sizes sizes)
{
    return std::make_unique<curve_fit>(frame_power, loud_power, sizes);
}

double measure_back_off_db(const amplifier& model, double rms)
{
    const int reach = model.memory() + model.lookahead();
    simd::buffer in(1, reach), out(1);
    const auto output = [&](double amplitude) {
        in.set(0, amplitude * rms);
        in.wrap(reach, reach);
        model.apply(in, out, 1);
        return std::abs(out.get(0));
    };
    double highest = 0;
    for (int step = 1; step <= 50; ++step)
        highest = std::max<double>(highest, output(levels.back() * step / 50));
    // Half the RMS amplitude is low enough to be linear, and high enough to be well measured.
    return 20 * std::log10(highest / (output(0.5) / 0.5));
}

} // namespace gr::declip::kernel
