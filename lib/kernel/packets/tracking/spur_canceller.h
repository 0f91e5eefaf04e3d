// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/tracking/symbol_demodulator.h"

#include <array>

namespace gr::declip::kernel {

/*!
 * Finds steady tones in a frame and subtracts them. A spur between two carriers leaks into all the
 * others, falling by only 6 dB an octave, so leaving out the carriers under it would not do.
 *
 * A spur is a exp(j w t). It is found as a narrow peak in the spectrum of the residuals, and gets a
 * first w from the three bins about that peak (Jacobsen and Kootsookos, 2007). Each symbol's
 * residual then shows a, by correlation with what the demodulator makes of such a tone. A Kalman
 * filter follows a, and takes the turn of its phase from symbol to symbol into w, which makes w
 * precise. A spur whose amplitude cannot be predicted is no steady tone, and is left in for as long
 * as that lasts.
 */
class spur_canceller
{
public:
    static constexpr size_t most_spurs = 8;
    using amplitudes = std::array<gr_complex, most_spurs>;

    //! The demodulator must outlive it.
    spur_canceller(const preamble_shape& shape, symbol_demodulator& demodulator);

    //! Starts a frame, with no spurs.
    void clear();
    size_t count() const { return d_count; }

    //! Whether a spur that is being subtracted lies too near to DC to be told from it.
    bool has_one_on_dc() const;

    //! Keeps the spurs, and forgets the symbols that gave their amplitudes.
    void forget();

    //! Subtracts the spurs from a symbol that has just been demodulated, and returns how much.
    amplitudes subtract(const symbol_timing& timing, simd::buffer& carriers);

    //! Adds `factor` times what was subtracted from a symbol.
    void put_back(const symbol_timing& timing,
                  const amplitudes& subtracted,
                  gr_complex factor,
                  simd::buffer& carriers);

    //! The spurs have gone through a step of gain together with the signal.
    void scale(gr_complex factor);

    /*!
     * Takes out of a symbol, and of its residual, what that residual clearly shows to be left of
     * the spurs, and adds it to `subtracted`. Returns its energy. The spurs learn nothing from it.
     */
    float trim(const symbol_timing& timing,
               amplitudes& subtracted,
               simd::buffer& carriers,
               simd::buffer& residual,
               float noise);

    //! Learns from a symbol's residual, and takes out of it what is found to be left of the spurs.
    void observe(const symbol_timing& timing,
                 const amplitudes& subtracted,
                 simd::buffer& residual,
                 float noise);

    //! The energy by which the spurs were wrong in the first symbol since forget().
    float first_error() const { return d_first_error; }

    //! Adds a symbol's residual to those that the next search() looks at.
    void gather(const symbol_timing& timing, const simd::buffer& residual);

    /*!
     * Adds the strongest new spur in the residuals that were gathered, and returns whether there is
     * one. Only a few searches are made in a frame.
     * \param is_trusted Whether to subtract it before it has been seen to be steady.
     * \param knows_dc Whether the tracker has had symbols enough to tell DC from the channel.
     */
    bool search(float noise, bool is_trusted, bool knows_dc);
    bool may_search() const;

private:
    struct spur {
        explicit spur(size_t carriers) : tone(carriers) {}

        double frequency = 0; //!< w, in radians a sample.
        tone_spectrum tone;
        int64_t window = 0;    //!< That of the symbol in whose middle `amplitude` holds.
        gr_complexd amplitude; //!< Relative to the preamble's RMS.
        int observations = 0;
        //! Of the amplitude, and of its change in a symbol that an error in w makes.
        double variance = 0, covariance = 0, change_variance = 0;
        //! The fading sum of |measured|^2 - |measured - predicted|^2, which subtracting gains.
        double benefit = 0;

        gr_complexd at(int64_t other_window) const;
    };

    //! For one bin, summed over the symbols that were gathered.
    struct bin_sums {
        float power;
        //! A tone's distance from the bin is the ratio of either pair: by the bins on both sides,
        //! or by the next bin alone.
        float by_both, both_weight, by_next, next_weight;
    };

    void follow(spur& each, int64_t window, gr_complexd measured, double variance);
    size_t wrapped(ptrdiff_t bin) const { return (bin + 2 * d_length) % d_length; }
    bool is_taken(double bin, double distance) const;
    size_t climb(size_t bin) const;
    double fine_place(size_t peak) const;
    bool is_narrow(size_t bin, float narrowness) const;

    const ptrdiff_t d_length;
    const size_t d_carriers;
    const double d_symbol_len;
    symbol_demodulator& d_demodulator;
    std::vector<bool> d_is_in_band;
    std::vector<spur> d_spurs;
    size_t d_count = 0;
    float d_first_error = 0;
    simd::buffer d_response;

    int d_searches = 0;
    size_t d_gathered = 0;
    simd::buffer d_bins;
    std::vector<bin_sums> d_sums;
    //! The bin of DC if it is empty, or else -1. DC cannot be fitted there, so the bin is of no
    //! use.
    ptrdiff_t d_dc_hole = -1;
};

} // namespace gr::declip::kernel
