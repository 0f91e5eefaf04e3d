// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/envelope.h"

#include <gnuradio/declip/kernel/amplifier.h>

#include <array>

namespace gr::declip::kernel {

/*!
 * A memoryless amplifier's curve, made of straight pieces. For an input of amplitude a, relative to
 * the input's RMS, the complex output is
 *
 *     f(a) = c[0] a + sum over i of c[i + 1] min(a, levels[i])
 *
 * So it is the input plus a sum of soft limiters, and is linear in its coefficients c. Each one is
 * a change of slope at its level, and their phases give the AM/PM conversion.
 */
struct DECLIP_API amplifier_curve {
    /*!
     * Set by judgement: about evenly spaced over the amplitudes that an OFDM signal has. One sample
     * in 16 is below the first level, and one in 500 above the last.
     */
    static constexpr std::array levels{ 0.25, 0.55, 0.8, 1.05, 1.3, 1.55, 1.8, 2.1, 2.5 };
    static constexpr size_t terms = levels.size() + 1;
    //! The curve is flat beyond this amplitude, which under one sample in 10^10 reaches.
    static constexpr double highest_input = 5;

    std::array<gr_complexd, terms> coefficients{ 1.0 }; //!< Those of a linear amplifier.

    gr_complexd output(double amplitude) const;
    bool is_linear() const { return coefficients == amplifier_curve().coefficients; }

    //! The curve as a table_amplifier, which users can keep, save and share between threads.
    //! `rms` is the input's RMS amplitude on the table's scale.
    amplifier::sptr to_table(double rms = 1) const;
};

/*!
 * An amplifier whose curve can be replaced in place, with no allocation. Every other amplifier is
 * immutable. This one belongs to a single receiver and its thread, and is never given out. Whoever
 * sets its curve must tell each canceller that uses it, by canceller::amplifier_changed().
 */
class DECLIP_API learned_amplifier final : public amplifier
{
public:
    learned_amplifier();

    //! `rms` is the input amplitude that the curve calls 1.
    void set_curve(const amplifier_curve& curve, double rms = 1);
    void apply(const_planar in, planar out, size_t n) const override;

private:
    std::array<simd::limiter_term, amplifier_curve::terms> d_terms;
    size_t d_count = 0; //!< The terms in use. Those with a coefficient of zero are left out.
};

} // namespace gr::declip::kernel
