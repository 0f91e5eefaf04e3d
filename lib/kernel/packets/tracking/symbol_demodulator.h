// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/ofdm/carrier_dft.h"
#include "kernel/packets/samples/frame_samples.h"

namespace gr::declip::kernel {

//! Where a symbol lies in the stream, and the phase and delay that it has gained since the start.
struct symbol_timing {
    int64_t window; //!< The first sample of its DFT window.
    int64_t moved;  //!< By how many samples that window has followed the clock's drift.
    //! In radians, at the middle of the band, where an error in the delay does not change it.
    double phase;
    double delay;        //!< In samples, beyond `moved`.
    gr_complex gain = 1; //!< The factor that undoes the steps of gain and phase so far.
};

//! The DFT of a steady tone in one window, and that of the tone weighted by time.
struct tone_spectrum {
    explicit tone_spectrum(size_t carriers) : plain(carriers), weighted(carriers) {}

    simd::buffer plain;
    simd::buffer weighted;
};

/*!
 * Demodulates one symbol of a frame, and removes what the radios have done to it. The samples r are
 * taken to be the wanted ones x with a frequency offset f, an IQ image and a DC offset:
 *
 *     r[n] = x[n] exp(j 2 pi f n / N) + image conj(...) + dc
 *
 * It undoes those in time, takes the DFT, and then undoes the symbol's phase and delay on each
 * carrier. What is left of the frequency offset, and the clock's offset, also turn each carrier
 * within the symbol, and so cause inter-carrier interference (ICI). For a carrier that is off by e
 * radians a sample, exp(-j e t) is about 1 - j e t, so the correction is -j e times a second DFT,
 * that of the samples weighted by their time t from the window's middle.
 */
class symbol_demodulator
{
public:
    explicit symbol_demodulator(const preamble_shape& shape);

    //! Starts a frame. The samples must outlive it.
    void begin(const sample_window& samples, const frame_start& start);

    //! Changes the frequency offset that the oscillator removes, in carrier spacings.
    void retune(double frequency);

    gr_complex dc;    //!< Beyond the synchroniser's guess, in units of the preamble's RMS.
    gr_complex image; //!< The share of their own conjugate that the samples hold.

    /*!
     * \param phase_rate What is left of the frequency offset, in radians a sample.
     * \param delay_rate The clock's offset, in samples a sample.
     */
    void demodulate(const symbol_timing& timing,
                    double phase_rate,
                    double delay_rate,
                    simd::buffer& carriers);

    //! What demodulate() would gain from one unit of `dc`, and of `image`, that is left in.
    void
    offset_responses(const symbol_timing& timing, simd::buffer& from_dc, simd::buffer& from_image);

    /*!
     * Prepares for a tone of the preamble's RMS amplitude, with a phase of 0 in a window's middle.
     * \param frequency In radians a sample, in the radio's samples.
     */
    void prepare(double frequency, tone_spectrum& tone);
    //! What demodulate() makes of that tone.
    void respond(const tone_spectrum& tone, const symbol_timing& timing, simd::buffer& carriers);

    //! What demodulate() has taken off a symbol as DC.
    void removed_dc(const symbol_timing& timing, simd::buffer& carriers);
    //! Multiplies all of the DC offset, the synchroniser's guess included, by a factor.
    void scale_dc(gr_complex factor);

    //! The DFT of a window on all of its bins, with DC, the image and the frequency offset removed.
    void spectrum(int64_t window, simd::buffer& bins);
    //! Puts a symbol's carriers in the place of the band in such a spectrum.
    void to_bins(const symbol_timing& timing, const simd::buffer& carriers, simd::buffer& bins);
    //! The inverse: takes the band out of a spectrum, as demodulate() would give it.
    void from_bins(const symbol_timing& timing, const simd::buffer& bins, simd::buffer& carriers);
    //! The bin of each carrier.
    const std::vector<size_t>& bins() const { return d_bins; }
    //! The frequency of a bin in the radio's samples, in radians a sample.
    double frequency_of(double bin) const
    {
        return 2 * M_PI * (bin + d_start.frequency) / d_length;
    }

    /*!
     * The complex gain at a window's end over that at its start. The `count` samples before the
     * window are part of the cyclic prefix, so they repeat its last ones whatever was sent. The
     * first of them may hold the last symbol's echoes, and count less.
     * \param frequency_offset The whole offset, in carrier spacings.
     */
    gr_complex gain_across(int64_t window, size_t count, double frequency_offset);

    //! Takes a further phase, in radians, and delay, in samples, out of a symbol.
    void rotate(simd::buffer& carriers, double phase, double delay) const;

    //! In radians a sample: the middle of the band, and each carrier's distance from there.
    double centre() const { return d_centre; }
    const float* frequencies() const { return d_frequencies.data(); }

    const frame_samples& samples() const { return d_stream; }

private:
    void remove_ici(const simd::buffer& weighted, simd::buffer& carriers);
    void align(const symbol_timing& timing, simd::buffer& carriers) const;
    double phase_of(const symbol_timing& timing) const;
    gr_complex whole_dc() const { return d_start.dc + dc * d_rms; }

    const size_t d_length;
    const size_t d_carriers;
    double d_centre;
    carrier_dft d_dft;
    std::vector<size_t> d_bins;
    simd::reals d_frequencies;
    simd::reals d_times; //!< In samples from the window's middle.

    frame_samples d_stream;
    frame_start d_start{};
    float d_rms = 0;
    simd::buffer d_oscillator; //!< Undoes the frequency offset within a window, times the gain.
    tone_spectrum d_dc;
    simd::buffer d_samples;
    simd::buffer d_weighted_samples;
    simd::buffer d_ici;
    simd::reals d_offsets; //!< e for each carrier, in the last symbol.
};

} // namespace gr::declip::kernel
