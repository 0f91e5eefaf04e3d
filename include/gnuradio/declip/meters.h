// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/declip/api.h>
#include <gnuradio/digital/constellation.h>

#include <optional>

namespace gr::declip {

/*!
 * \brief A block that gives a reading for every `window` input items, and one for the rest
 * at the end of the stream.
 *
 * Readings go to the optional output and, as a (name . value) pair, to the `reading` port.
 * `cmd` keys: cumulative, reset. kernel/meter.h says what each meter measures.
 */
class DECLIP_API meter_block : virtual public gr::block
{
public:
    //! Whether a reading covers all windows since the last reset, and not just its own.
    virtual bool cumulative() const = 0;
    virtual void set_cumulative(bool cumulative) = 0;

    //! The reading over all windows since the last reset.
    virtual std::vector<float> total() const = 0;
    virtual void reset() = 0;
};

class DECLIP_API papr_meter_cf : public meter_block
{
public:
    using sptr = std::shared_ptr<papr_meter_cf>;
    static sptr make(int window = 65536, bool cumulative = false);
};

//! Its message is a PDU, with `levels_db` in the dictionary.
class DECLIP_API ccdf_meter_cvf : public meter_block
{
public:
    using sptr = std::shared_ptr<ccdf_meter_cvf>;
    static sptr
    make(const std::vector<double>& levels_db, int window = 65536, bool cumulative = false);
};

//! The second input is the reference. Without a constellation it must be connected.
class DECLIP_API evm_meter_cf : public meter_block
{
public:
    using sptr = std::shared_ptr<evm_meter_cf>;
    static sptr make(const digital::constellation_sptr& constellation,
                     int window = 4096,
                     bool cumulative = false,
                     int vlen = 1);
};

//! The inputs are the distorted signal and the one that was sent.
class DECLIP_API sdr_meter_cf : public meter_block
{
public:
    using sptr = std::shared_ptr<sdr_meter_cf>;
    static sptr make(int window = 4096, bool cumulative = false, int vlen = 1);
};

//! By default the adjacent channels touch the wanted one, and `fft_len` suits the window.
class DECLIP_API aclr_meter_cf : public meter_block
{
public:
    using sptr = std::shared_ptr<aclr_meter_cf>;
    static sptr make(double sample_rate_hz,
                     double bandwidth_hz,
                     std::optional<double> spacing_hz = std::nullopt,
                     int window = 65536,
                     bool cumulative = false,
                     std::optional<int> fft_len = std::nullopt);
};

//! The inputs are the received bits and the sent ones, one a byte.
class DECLIP_API ber_meter_bf : public meter_block
{
public:
    using sptr = std::shared_ptr<ber_meter_bf>;
    static sptr make(int window = 65536, bool cumulative = false);
};

} // namespace gr::declip
