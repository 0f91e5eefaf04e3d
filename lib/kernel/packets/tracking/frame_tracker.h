// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/least_squares.h"
#include "kernel/framing/preamble_shape.h"
#include "kernel/packets/tracking/drift.h"
#include "kernel/packets/tracking/spur_canceller.h"

namespace gr::declip::kernel {

//! One symbol of a frame, as the tracker has demodulated it.
struct tracked_symbol {
    explicit tracked_symbol(size_t carriers) : received(carriers) {}

    int cp_len = 0;   //!< For the caller to set.
    size_t index = 0; //!< Counted from the preamble's first symbol.
    symbol_timing timing{};
    spur_canceller::amplitudes spurs{}; //!< What was subtracted of each.
    simd::buffer received;              //!< The carriers, in the grid's order and not equalised.
};

/*!
 * Follows the two radios' oscillators, clocks and IQ paths through one frame. It is told what a
 * symbol should have been, and knows nothing of formats, of pilots or of how that was found.
 *
 * Phase and delay. If a symbol that should be X[k] has gained the phase p and the delay d, then
 * Y[k] = X[k] exp(j (p - w[k] d)), with w[k] the carrier's frequency in radians a sample. For a
 * small d, a straight line fitted to the carriers' phases, with the weights |X[k]|^2, gives
 *
 *     p = arg(sum Y conj(X)),    d = -Im(exp(-j p) sum w Y conj(X)) / sum (w - mean w)^2 |X|^2
 *
 * Each goes into a Kalman filter (drift) with the variance that the noise gives it. The filters'
 * rates are the frequency offset that is left and the clock's offset. Whole samples of delay move
 * the DFT window.
 *
 * DC and IQ imbalance. What is left of a symbol after X is taken off is linear in three unknowns:
 * the receiver's DC offset, the receiver's image, and the transmitter's image, which has come
 * through the channel. They are fitted by least squares over the frame. Tones at other
 * frequencies are left to the spur_canceller.
 */
class DECLIP_API frame_tracker
{
public:
    //! The state after the last symbol that was followed. Setting it back replays those since.
    struct clocks {
        size_t symbols;  //!< How many have been followed.
        int64_t nominal; //!< From the first window to the last symbol's, in samples, with no drift.
        drift phase;     //!< In radians.
        drift delay;     //!< In samples.
        gr_complex gain = 1; //!< As in symbol_timing.
    };

    //! The shape must outlive it.
    explicit frame_tracker(const preamble_shape& shape);
    ~frame_tracker();

    //! Starts a frame, knowing nothing but what the synchroniser found.
    void begin(const sample_window& samples, const frame_start& start);
    const frame_start& start() const { return d_start; }

    //! Goes back to the frame's first symbol. The rates and the offsets that were found are kept.
    void rewind();

    /*!
     * Moves a large frequency offset that has been found into the demodulator's oscillator, whose
     * correction is exact. Returns whether it has, and the frame must then be trained again.
     */
    bool retune();
    //! How much retune() has moved in this frame, in radians a symbol.
    double retuned_rate() const { return d_retuned_rate; }

    //! Moves on by one symbol without looking at it.
    void skip(int cp_len) { now = advanced(now, cp_len); }

    //! Demodulates the next symbol with the phase and delay that are predicted for it.
    void demodulate(tracked_symbol& symbol);

    /*!
     * Corrects the next symbol's phase and delay, in its carriers too, and moves on.
     * \param expected What its carriers should be as received, with zeros for those not known.
     * \param variance Of all else that a carrier holds: noise, and any distortion not in
     * `expected`.
     * \param is_whole Whether all carriers are known. What they leave unexplained then takes the
     *        variance's place if it is more, so a symbol with a click moves the estimates less.
     * \return The power of the change, relative to the symbol's own.
     */
    float follow(tracked_symbol& symbol,
                 const simd::buffer& expected,
                 float variance,
                 bool is_whole = false);

    /*!
     * Takes a part of the delay by which a moving channel has drifted in one symbol into the
     * clock's rate. Paths wander both ways, so only a clock's offset adds up, and the DFT window
     * follows it.
     */
    void absorb_drift(const simd::buffer& earlier_channel, const simd::buffer& channel);

    //! Writes all that was subtracted from a symbol as DC and spurs.
    void removed_tones(const tracked_symbol& symbol, simd::buffer& carriers);
    //! DC and the spurs have gone through a step of gain together with the signal.
    void scale_tones(gr_complex factor);

    //! Sets the channel through which the transmitter's image arrives.
    void set_channel(const simd::buffer& channel);

    /*!
     * Adds a symbol to the fit of DC and the images. It changes `residual`, the symbol less X.
     * \param weight The usual noise over the symbol's own.
     */
    void observe_offsets(const tracked_symbol& symbol, simd::buffer& residual, float weight = 1);
    void forget_offsets()
    {
        d_offsets = {};
        d_has_offsets = false;
    }
    //! Solves that fit. Symbols that are demodulated from now on are free of what it finds.
    void update_offsets(float noise_variance);
    //! The energy by which the last update's change of DC moved the symbols that were observed.
    double last_dc_change() const { return d_dc_change; }

    //! The sample after the last that the next `symbols` symbols, of `length` samples in all, need.
    int64_t end_of_next(size_t symbols, int64_t length) const;

    /*!
     * No window may reach beyond this sample until the next rewind(). So a symbol that has moved
     * further than end_of_next() allowed for does not depend on what else has arrived.
     */
    void read_until(int64_t end) { d_end = end; }

    //! The whole frequency offset, in carrier spacings.
    double frequency_offset() const;
    //! By how many parts in a million the receiver's clock is the faster.
    double clock_offset_ppm() const;

    symbol_demodulator& demodulator() { return d_demodulator; }
    spur_canceller& spurs() { return d_spurs; }

    clocks now;

private:
    clocks first_clocks(double phase_rate, double delay_rate) const;
    clocks advanced(clocks before, int cp_len) const;
    int64_t window_at(int64_t nominal, double delay) const;
    void mirror(const simd::buffer& received, simd::buffer& out) const;

    const preamble_shape& d_shape;
    const size_t d_carriers;
    frame_start d_start{};
    int64_t d_end = INT64_MAX;
    symbol_demodulator d_demodulator;
    spur_canceller d_spurs;

    std::vector<int> d_opposites; //!< The position of carrier -k for each carrier k, or -1.
    gr_complex d_sent_image;      //!< The transmitter's.
    simd::buffer d_image_path;    //!< h[k] / conj(h[-k]), which mirror() needs.
    least_squares<3> d_offsets;
    bool d_has_offsets = false; //!< Whether that fit has a symbol.
    double d_dc_change = 0;
    double d_retuned_rate = 0;
    std::vector<simd::buffer> d_regressors;
    simd::buffer d_scratch;
};

} // namespace gr::declip::kernel
