// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/distortion_model.h"

#include <random>

/*
 * Bussgang gains of a whole link. For a Gaussian input x, which an OFDM signal nearly is, an
 * amplifier's output is alpha x plus a distortion that is uncorrelated with x (Bussgang). alpha
 * depends on the input's power, the "drive", and for an amplifier with memory on the frequency.
 * Below, `data_power` is the constellation's mean power, and vectors over the carriers are in the
 * grid's order.
 */
namespace gr::declip::kernel {

/*!
 * The Bussgang gain E[conj(x) f(x)] / E[|x|^2] of a memoryless amplifier f for a complex Gaussian x
 * of the given mean power, by quadrature over the Rayleigh envelope. It allocates nothing.
 */
gr_complexd memoryless_gain(const amplifier& model, double power);

/*!
 * Measures the Bussgang gain of a model with several passes. After the first pass the signal is no
 * longer Gaussian and no closed form is known, so this sends Gaussian symbols through the model and
 * correlates. The seed is fixed, and so is the result. Measuring allocates nothing.
 */
class gain_meter
{
public:
    gain_meter(const distortion_settings& settings, double data_power);

    /*!
     * \param drive The input power over the nominal one.
     * \param values How many carrier values to average over. The default leaves a standard error of
     *        1/512 of the distortion's amplitude.
     */
    gr_complexd measure(double drive = 1, size_t values = default_values);

    /*!
     * The gain of each carrier at the nominal drive, in the grid's order, for a model with memory.
     * Each has a standard error of at most 1/16 of the distortion's amplitude.
     */
    std::vector<gr_complexd> measure_carriers();

    //! Makes measure() return the common factor on these gains, one for each carrier.
    void refer_to(const std::vector<gr_complexd>& gains);

private:
    static constexpr size_t default_values = 1 << 18;

    //! Draws one OFDM symbol, and fills d_distorted and d_expected.
    void send(std::mt19937& random, double drive);

    distortion_model d_model;
    std::vector<double> d_powers;
    simd::buffer d_symbols;
    simd::buffer d_response; //!< The weights, times the gains of refer_to().
    simd::buffer d_expected; //!< The symbols times d_response.
    simd::buffer d_distorted;
};

//! The mean power that each carrier puts into the amplifier, with its weight.
std::vector<double> drive_powers(const distortion_settings& settings, double data_power);

//! The grid's power when its data has `data_power`, over the power that it has with data of 1.
double load_of(const carrier_grid& grid, double data_power);

//! Each carrier's alpha through all rounds and the final amplifier. The weights set the drive, but
//! are not a factor of the result.
DECLIP_API std::vector<gr_complexd> link_gains(const distortion_settings& settings,
                                               double data_power);

/*!
 * How the Bussgang gain changes when the drive leaves its nominal power:
 *
 *     c(D) = alpha(D times the nominal drive) / alpha(the nominal drive)
 *
 * The nominal drive is that of the settings with their weights. Where alpha differs between
 * carriers, c is the least-squares factor over all of them. The curve is tabulated from
 * -30 to +34 dB, and is constant beyond.
 */
class compression_curve
{
public:
    compression_curve(const distortion_settings& settings, double data_power);

    //! Follows a memoryless amplifier whose curve has changed, at this nominal power, in place.
    void remeasure(const amplifier& model, double power);

    //! c(D), for a `drive` D that is a power ratio.
    gr_complexd gain(double drive) const;

    //! The lowest D at which the wanted output power D |c(D)|^2, relative to nominal, is `output`.
    //! If the amplifier cannot give so much, the D at which it gives the most.
    double drive_for(double output) const;

private:
    std::vector<gr_complexd> d_gains; //!< c, at drives that are evenly spaced in decibels.
};

} // namespace gr::declip::kernel
