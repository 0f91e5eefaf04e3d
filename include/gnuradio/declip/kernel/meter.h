// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/gr_complex.h>

#include <memory>
#include <vector>

namespace gr::declip::kernel {

/*!
 * \brief Turns a window of values into a reading, and keeps the total of all windows.
 *
 * A reading is worked out from a few sums, so that windows can be merged.
 */
class DECLIP_API meter
{
public:
    using uptr = std::unique_ptr<meter>;

    virtual ~meter() = default;

    //! The values in a reading.
    size_t size() const { return d_size; }

    /*!
     * A window that is not finite reads NaN, and is left out of the total.
     * \param reference Null for a meter that needs none.
     */
    void measure(const void* values, const void* reference, size_t n, float* reading);

    //! The reading over all windows since the last reset: NaN if there were none.
    void total(float* reading) const;
    void reset();

protected:
    //! Unless express() is overridden: the denominator, and then the numerators.
    using sums = std::vector<double>;

    meter(size_t size, size_t sum_count) : d_size(size), d_window(sum_count), d_total(sum_count) {}

    //! `window` comes filled with zeros.
    virtual void add(const void* values, const void* reference, size_t n, sums& window) = 0;
    virtual void merge(const sums& window, sums& total) const;
    virtual void express(const sums& ratios, float* reading) const;

private:
    size_t d_size;
    sums d_window;
    sums d_total;
    bool d_is_empty = true;
};

//! Peak over mean power, in dB.
DECLIP_API meter::uptr make_papr_meter();

//! The share of samples whose power exceeds the window's mean by more than each level.
DECLIP_API meter::uptr make_ccdf_meter(const std::vector<double>& levels_db);

//! Error over reference power, in dB. Without a reference, the nearest of `points` stand in.
DECLIP_API meter::uptr make_evm_meter(std::vector<gr_complex> points);

//! The power of the part that is proportional to the reference over that of the rest, in dB.
DECLIP_API meter::uptr make_sdr_meter();

//! The power in the channel about DC over that in the stronger adjacent one, in dB.
DECLIP_API meter::uptr
make_aclr_meter(double sample_rate_hz, double bandwidth_hz, double spacing_hz, int fft_len);

/*!
 * \brief The length of Welch's segments that suits an ACLR reading of so many samples.
 *
 * The taper spreads each frequency over four bins to either side. With short segments a clean
 * signal therefore leaks into an adjacent channel that touches its own.
 */
DECLIP_API int aclr_fft_len(size_t samples);

//! An ACLR meter for windows of up to `window` samples, which follows aclr_fft_len().
DECLIP_API meter::uptr make_automatic_aclr_meter(double sample_rate_hz,
                                                 double bandwidth_hz,
                                                 double spacing_hz,
                                                 size_t window);

//! The share of bytes whose lowest bits differ.
DECLIP_API meter::uptr make_ber_meter();

} // namespace gr::declip::kernel
