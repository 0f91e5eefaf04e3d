// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/sync_decimator.h>
#include <gnuradio/sync_interpolator.h>

namespace gr::declip {

/*!
 * \brief Vectors of carriers to (fft_len + cp_len) * oversampling samples each.
 *
 * Data of unit power gives samples of `signal_power`. With `insert_pilots` the input holds
 * the data carriers alone. `cmd` key: signal_power.
 */
class DECLIP_API ofdm_modulator_vcc : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<ofdm_modulator_vcc>;

    static sptr make(const carrier_grid& grid,
                     int cp_len = 0,
                     int oversampling = 1,
                     double signal_power = 1.0,
                     bool insert_pilots = false);

    virtual double signal_power() const = 0;
    virtual void set_signal_power(double signal_power) = 0;
};

//! The inverse of ofdm_modulator_vcc, for a stream that starts with a symbol's prefix.
class DECLIP_API ofdm_demodulator_cvc : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<ofdm_demodulator_cvc>;

    static sptr make(const carrier_grid& grid,
                     int cp_len = 0,
                     int oversampling = 1,
                     double signal_power = 1.0,
                     bool remove_pilots = false);

    virtual double signal_power() const = 0;
    virtual void set_signal_power(double signal_power) = 0;
};

} // namespace gr::declip
