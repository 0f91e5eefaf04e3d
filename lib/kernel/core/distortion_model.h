// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/carrier_layout.h"
#include "simd/buffer.h"
#include "simd/transform.h"

#include <gnuradio/declip/kernel/distortion_settings.h>

namespace gr::declip::kernel {

//! The last amplifier that the signal passes, which is the only one that may have memory.
const amplifier& last_amplifier(const distortion_settings& settings);

/*!
 * Maps the symbols x of one OFDM symbol to what is left of them in band after the amplifier g:
 *
 *     y = DFT(g(IDFT(d w x))) / (d N),  on the grid's carriers
 *
 * Both transforms have N = fft_len() points and are unnormalised. w holds the carriers' weights,
 * and the drive d = sqrt(input_power / the grid's total power) puts the amplifier at its nominal
 * input power when the weights are 1. An amplifier with a linear gain of 1 gives y = w x. With a
 * soft limiter this is the clipping and filtering of Sun and Ochiai, eqs. 1 to 5. Each further
 * round, and then the final amplifier, takes the previous y as its x, without weights.
 *
 * The transmitter runs the model once, and a receiver runs it on its decisions. Symbols and weights
 * are buffer_len() values in the buffer order of layout(). Time samples and spectra are samples()
 * values, and a spectrum is indexed by bin. Nothing is allocated after construction, and each
 * thread needs a model of its own.
 */
class distortion_model
{
public:
    //! With `in_lanes` the model runs a batch of symbols at once, which needs memoryless
    //! amplifiers.
    explicit distortion_model(const distortion_settings& settings, bool in_lanes = false);

    //! Whether the amplifiers allow `in_lanes`, and the transform is short enough to gain from it.
    static bool suits_lanes(const distortion_settings& settings);

    const carrier_layout& layout() const { return d_layout; }
    //! Samples per symbol at the amplifier: model_fft_len if that is given, or else the grid's.
    size_t fft_len() const { return d_fft_len; }
    size_t samples() const { return d_fft_len * d_layout.width(); }
    size_t buffer_len() const { return d_weights.size(); }

    //! The weights w in buffer order, with zero at the indices that hold no carrier.
    const simd::buffer& weights() const { return d_weights; }
    void set_weights(const_planar weights);

    //! The amplifier's input, IDFT(d w x), valid until the model's next transform. Without
    //! memory the samples may come in a fixed scrambled order, which saves sorting them.
    planar modulate(const_planar symbols) { return modulate(symbols, d_weighted_drive); }
    //! The same with weights of 1, for symbols that have been weighted already.
    planar modulate_unweighted(const_planar symbols) { return modulate(symbols, d_plain_drive); }

    //! Replaces samples that are in modulate()'s order with their unnormalised spectrum.
    void demodulate(planar samples) { d_transform->to_frequency(samples); }

    //! The unnormalised spectrum after the last round, valid until the model's next transform. Only
    //! the bins in the spans of layout() are defined. extract() turns the spectrum into y.
    const_planar run(const_planar symbols);

    //! DFT(model(IDFT(symbols * factors))): one round through another amplifier, whose memory() +
    //! lookahead() must not exceed that of last_amplifier(). The caller applies the drive.
    const_planar run_with(const amplifier& model, const_planar symbols, const_planar factors);

    //! 1 / (d N), which brings a spectrum back to the scale of the weighted symbols.
    float spectrum_scale() const { return 1 / (d_drive * d_fft_len); }

    //! Copies a spectrum into buffer order, times spectrum_scale(). An index that holds no carrier
    //! receives the out-of-band distortion of its bin.
    void extract(const_planar spectrum, planar out) const;

private:
    planar modulate(const_planar symbols, const_planar factors);
    void fill_spectrum(const_planar symbols, const_planar factors);

    amplifier::sptr d_amplifier;
    amplifier::sptr d_final_amplifier; //!< Null if there is none.
    int d_rounds;
    size_t d_fft_len;
    float d_drive; //!< d: the amplitude at the amplifier of a symbol of 1 with a weight of 1.
    carrier_layout d_layout;
    std::unique_ptr<simd::transform> d_transform;
    simd::buffer d_weights;
    simd::buffer d_weighted_drive; //!< d w, in buffer order.
    simd::buffer d_plain_drive;    //!< d on each carrier, and zero elsewhere.
    simd::buffer d_between_rounds; //!< The y of the previous round.
    simd::buffer d_spectrum;       //!< The inverse DFT's input. Bins outside the layout stay zero.
    simd::buffer d_samples;        //!< Has margins for the amplifier's memory.
    //! The output of an amplifier with memory, which cannot work in place.
    simd::buffer d_amplified;
};

} // namespace gr::declip::kernel
