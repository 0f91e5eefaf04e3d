// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/amplifier.h>

#include <array>

namespace gr::declip::simd {
struct polynomial_bank;
}

namespace gr::declip::kernel {

/*!
 * \brief The generalised memory polynomial.
 *
 * y[n] is the sum over the terms of coefficient * x[n - lag] * |x[n - envelope_lag]|^power.
 * Given a `max_amplitude`, x is the input limited to it, which bounds the output.
 */
class DECLIP_API memory_polynomial : public amplifier
{
public:
    //! lag, envelope_lag, power. A negative lag looks ahead.
    using term = std::array<int, 3>;

    memory_polynomial(std::vector<term> terms,
                      std::vector<gr_complexd> coefficients,
                      double input_power = 1.0,
                      std::optional<double> max_amplitude = std::nullopt);

    const std::vector<term>& terms() const { return d_terms; }
    const std::vector<gr_complexd>& coefficients() const { return d_coefficients; }
    std::optional<double> max_amplitude() const { return d_max_amplitude; }

    int memory() const override;
    int lookahead() const override;
    void apply(const_planar in, planar out, size_t n) const override;

protected:
    std::vector<gr_complexd> linear_response(const std::vector<double>& frequencies,
                                             const std::vector<double>& powers,
                                             double total_power) const override;

private:
    std::vector<term> d_terms;
    std::vector<gr_complexd> d_coefficients;
    std::optional<double> d_max_amplitude;
    std::shared_ptr<const simd::polynomial_bank> d_bank;
};

//! y = x * (c[0] + c[1] |x| + c[2] |x|^2 + ...): the memory polynomial without memory.
class DECLIP_API polynomial_amplifier : public memory_polynomial
{
public:
    explicit polynomial_amplifier(const std::vector<gr_complexd>& coefficients,
                                  double input_power = 1.0,
                                  std::optional<double> max_amplitude = std::nullopt);
};

} // namespace gr::declip::kernel
