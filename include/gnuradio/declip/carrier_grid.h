// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::declip {

/*!
 * \brief The DFT bins that a symbol occupies, and which of them hold pilots.
 *
 * A vector item holds one value for each entry of carriers(), in that order, pilots
 * included.
 */
class DECLIP_API carrier_grid
{
public:
    static constexpr int max_fft_len = 1 << 22;

    /*!
     * \param fft_len Points of the DFT, of any size.
     * \param carriers DFT indices from -fft_len/2 to fft_len - 1, with 0 at DC. k and
     *        k - fft_len name the same bin.
     * \param pilot_carriers Those of the carriers that hold known values.
     * \param pilot_symbols Rows of one value a pilot. Symbol n uses row n modulo their number.
     */
    carrier_grid(int fft_len,
                 std::vector<int> carriers,
                 std::vector<int> pilot_carriers = {},
                 std::vector<std::vector<gr_complex>> pilot_symbols = {});

    int fft_len() const { return d_fft_len; }
    const std::vector<int>& carriers() const { return d_carriers; }
    const std::vector<int>& pilot_carriers() const { return d_pilot_carriers; }
    const std::vector<std::vector<gr_complex>>& pilot_symbols() const { return d_pilot_symbols; }

    size_t size() const { return d_carriers.size(); }
    double oversampling() const { return static_cast<double>(d_fft_len) / size(); }

    //! Where the data, and the pilots in the order given, are in a vector item.
    const std::vector<size_t>& data_positions() const { return d_data_positions; }
    const std::vector<size_t>& pilot_positions() const { return d_pilot_positions; }

    //! The pilot values of a symbol; empty on a grid without pilots.
    const std::vector<gr_complex>& pilots(uint64_t symbol) const;

    //! The frequency of the carrier at a position, in carrier spacings: negative in the upper half.
    int frequency(size_t position) const;

    //! The mean power at each position, when the data has the given one.
    std::vector<double> powers(double data_power = 1.0) const;

    //! The sum of powers() for data of unit power.
    double total_power() const;

private:
    int d_fft_len;
    std::vector<int> d_carriers;
    std::vector<int> d_pilot_carriers;
    std::vector<std::vector<gr_complex>> d_pilot_symbols;
    std::vector<size_t> d_data_positions;
    std::vector<size_t> d_pilot_positions;
};

} // namespace gr::declip
