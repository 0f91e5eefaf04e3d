// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/declip/planar.h>

namespace gr::declip::kernel {

//! The frequencies that a grid occupies, in cycles a sample. They may be several separate ranges.
class occupied_band
{
public:
    //! The receiver rejects interference that is at least this far from every carrier.
    static constexpr double guard = 0.05;

    explicit occupied_band(const carrier_grid& grid);

    //! From a frequency to the nearest carrier. Frequencies that differ by 1 are the same.
    double distance(double frequency) const;

    //! The share of the sample rate that the carriers fill.
    double width() const { return d_width; }

private:
    std::vector<double> d_carriers; //!< Ascending from 0 to 1, with one more beyond either end.
    double d_width;
};

/*!
 * The same samples with I and Q exchanged, which is j conj(x) and so mirrors the spectrum about DC.
 * The factor j is a constant phase like any other in the channel, and this way nothing is copied.
 */
inline const_planar mirrored(const_planar samples, bool is_mirrored = true)
{
    return is_mirrored ? const_planar{ samples.im, samples.re } : samples;
}

} // namespace gr::declip::kernel
