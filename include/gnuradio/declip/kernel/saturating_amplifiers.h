// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/amplifier.h>

namespace gr::declip::kernel {

/*!
 * A closed-form curve that saturates at an input `ibo_db` above input_power(), followed by a
 * complex `gain`.
 */
class DECLIP_API saturating_amplifier : public amplifier
{
public:
    double ibo_db() const { return d_ibo_db; }
    gr_complexd gain() const { return d_gain; }
    double saturation_amplitude() const { return d_saturation_amplitude; }

protected:
    saturating_amplifier(double ibo_db, double input_power, gr_complexd gain);

private:
    double d_ibo_db;
    gr_complexd d_gain;
    double d_saturation_amplitude;
};

//! Limits the envelope and keeps the phase (Sun and Ochiai, eq. 3).
class DECLIP_API soft_limiter : public saturating_amplifier
{
public:
    explicit soft_limiter(double ibo_db, double input_power = 1.0, gr_complexd gain = 1.0);

    void apply(const_planar in, planar out, size_t n) const override;
    std::optional<saturation_level> saturation() const override;
    sptr with_ibo_db(double ibo_db) const override;
};

//! A solid-state amplifier: y = x / (1 + (|x| / A)^(2p))^(1 / (2p)), with smoothness p.
class DECLIP_API rapp : public saturating_amplifier
{
public:
    rapp(double ibo_db, double smoothness, double input_power = 1.0, gr_complexd gain = 1.0);

    double smoothness() const { return d_smoothness; }

    void apply(const_planar in, planar out, size_t n) const override;
    std::optional<saturation_level> saturation() const override;
    sptr with_ibo_db(double ibo_db) const override;

private:
    double d_smoothness;
};

//! The defaults are the values in common use for a travelling-wave tube.
struct saleh_coefficients {
    double alpha_a = 2.1587;
    double beta_a = 1.1517;
    double alpha_phi = 4.0033;
    double beta_phi = 9.1040;
};

/*!
 * A travelling-wave tube: y = x alpha_a / (1 + beta_a r^2), turned by
 * alpha_phi r^2 / (1 + beta_phi r^2) radians. r is |x|, scaled so that the output peaks
 * when |x| is the saturation amplitude.
 */
class DECLIP_API saleh : public saturating_amplifier
{
public:
    explicit saleh(double ibo_db,
                   const saleh_coefficients& coefficients = {},
                   double input_power = 1.0,
                   gr_complexd gain = 1.0);

    const saleh_coefficients& coefficients() const { return d_coefficients; }

    void apply(const_planar in, planar out, size_t n) const override;
    sptr with_ibo_db(double ibo_db) const override;

private:
    saleh_coefficients d_coefficients;
};

} // namespace gr::declip::kernel
