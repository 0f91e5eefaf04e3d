// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/equalizer.h"
#include "kernel/core/soft_slicer.h"
#include "kernel/receivers/ep/ep_tables.h"
#include "kernel/receivers/ep/error_estimator.h"
#include "kernel/receivers/snapshots.h"

namespace gr::declip::kernel {

/*!
 * The expectation propagation (EP) receiver, which takes one OFDM symbol at a time.
 *
 * After zero forcing and division by the Bussgang gain, the received carriers are
 *
 *     y = f(w x) + n
 *
 * x holds the constellation points that were sent, w the weights, and f is the distortion model
 * over its Bussgang gain. The noise n has the variance sigma^2 / h on a carrier whose channel power
 * is h times the mean. CNC subtracts the distortion of its hard decisions. But the distortion
 * depends on all of x, so it is a second observation of the symbols, and EP uses it as such.
 *
 * Two things are known of x: each symbol is a point of the constellation, and together they must
 * explain y. Using both at once is intractable. EP (Minka) alternates between the two, as a turbo
 * receiver does, and passes a Gaussian message for each symbol:
 *
 *     the estimate (r, u)  what y says of the symbol, given the other symbols' priors
 *     the prior    (p, v)  what the constellation adds to the estimate
 *
 * Each pair is a mean and a variance. The messages are extrinsic: each leaves out what its
 * recipient had said, since an error that returned to its source would be taken for confirmation.
 * The first estimate is Bussgang's, r = y / w with the distortion counted as noise. A round then
 * has four steps.
 *
 * 1. update_prior() finds each symbol's posterior mean m over the constellation, given (r, u), and
 *    takes the estimate's own part out of it:
 *
 *        p = (m - b r) / (1 - b),   v = u b / (1 - b)
 *
 *    The slope b is the mean of dm/dr, which equals the constellation's MMSE at the noise u, over
 *    u. This is the divergence-free estimator of orthogonal AMP (Ma and Ping). The new prior is
 *    damped, and calibrate_prior() corrects its scale and variance. Known elements, such as
 *    pilots, get their values and v = 0.
 *
 * 2. linearized_link linearises f statistically about w p, for an error e = w (x - p) of the power
 *    that v gives. That leaves a linear problem for e:
 *
 *        residual = y - E[f(w p + e)] = G e + leftover distortion + n
 *
 * 3. fit_variances() compares the residual's power with what v and sigma^2 predict. It raises v if
 *    the prior was too confident, and adjusts sigma^2 unless that is given.
 *
 * 4. error_estimator finds the unbiased linear MMSE estimate of e. Divided by w and added to p, it
 *    is the new r, and the variance of its error is the new u.
 *
 * Rounds end when r stops moving. The output is r, whose error is close to Gaussian with the
 * variance u, so LLRs follow from the two. Zhidkov and Dinis showed that message passing over a
 * nonlinearity can beat a linear link. The steps above are this module's own form of it, and
 * docs/receivers.md has their results.
 *
 * Arrays are in buffer order. Nothing is allocated after construction.
 */
class ep_canceller final : public canceller
{
public:
    explicit ep_canceller(const canceller_settings& settings);

    size_t cancel(const resource_grid& grid, const soft_output& out) override;
    void amplifier_changed(gr_complexd gain) override;

private:
    //! A mean and a variance for each symbol.
    struct belief_buffer {
        explicit belief_buffer(size_t buffer_len) : mean(buffer_len), variance(buffer_len) {}
        operator simd::beliefs() { return { mean, variance.data() }; }

        simd::buffer mean;
        simd::reals variance;
    };

    //! Sets d_layout, and the four members after it, for the next OFDM symbol.
    void set_layout(const symbol_layout& layout);
    void measure_strengths(const float* noise);
    /*!
     * Runs EP on the carriers `in` of one OFDM symbol, and writes r to `out` after each number of
     * rounds that `out` asks for.
     * \return The number of rounds that were run, not counting a trial run.
     */
    size_t receive(const gr_complex* in, snapshots out);
    //! Writes ln(P(1) / P(0)) for each data bit of the last symbol, and returns their end.
    float* write_llrs(float* llrs);
    void choose_noise();
    float variance_after_trial(float noise);
    void start();
    bool run_round(int round);
    void update_prior(bool first);
    void calibrate_prior();
    void update_estimate();
    void fit_variances(simd::residual_model& model);
    void remove_weights();
    bool has_settled();

    const canceller_settings d_settings;
    ep_tables d_tables;
    const size_t d_carriers;
    const size_t d_buffer_len;
    linearized_link d_link;
    error_estimator d_estimator;
    soft_slicer d_slicer;
    const symbol_layout* d_layout = nullptr; //!< What each carrier of the present symbol holds.
    simd::reals d_is_unknown; //!< 1 at each data element with a weight above zero, and 0 elsewhere.
    float d_unknowns = 0;     //!< The sum of d_is_unknown.
    float d_low_noise = 0;    //!< The low_noise of the symbol's densest constellation.
    //! The cap on v: the highest mean power of the symbol's constellations.
    float d_max_variance = 0;
    equalizer d_equalizer;
    const gr_complex* d_taps = nullptr; //!< The present symbol's channel, or null for none.
    simd::reals d_strengths; //!< h: |channel|^2 over its mean, and 0 where nothing is received.
    //! |Bussgang gain|^2 times the mean |channel|^2, which turns sigma^2 into a power at the input.
    double d_noise_unit = 1;
    float d_noise = 0;     //!< sigma^2
    float d_max_noise = 0; //!< An upper bound on the estimate of sigma^2.
    //! sigma^2 is adjusted only while the noise makes up at least this share of the residual.
    float d_min_noise_share = 0;

    simd::buffer d_received; //!< y
    simd::buffer d_residual;
    simd::buffer d_previous_estimate; //!< The r of the round before.
    belief_buffer d_estimate;         //!< (r, u)
    belief_buffer d_posterior;        //!< m, and the posterior's variance.
    belief_buffer d_prior;            //!< (p, v)
    belief_buffer d_weighted;         //!< (w p, |w|^2 v): the prior at the amplifier.
    simd::reals d_factors;            //!< Scratch: the factors on p, or the variances for LLRs.
    belief_buffer d_group_prior; //!< One constellation's new prior, where a symbol has several.
};

} // namespace gr::declip::kernel
