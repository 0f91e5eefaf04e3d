// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/frame_layout.h>
#include <gnuradio/declip/kernel/amplifier.h>

#include <string>

namespace gr::declip::kernel {

class adaptive_loop;

//! What a frame_canceller is told about the signal.
struct frame_canceller_settings {
    //! What each element of the frame is. Must not be null.
    frame_layout::sptr layout;
    //! The transmitter's amplifier, whose drive is then found. Null means that it is learned.
    kernel::amplifier::sptr amplifier = nullptr;
    //! "cnc", "ep", "none", or for a given soft limiter or Rapp model "dar".
    std::string method = "cnc";
    //! The most iterations for a symbol; by default the method's usual number.
    std::optional<int> iterations = std::nullopt;
    /*!
     * Samples a symbol at the amplifier. By default the best fit is chosen among the grid's
     * fft_len, twice that, and lengths for an analogue amplifier. A model with memory runs at
     * the grid's fft_len.
     */
    std::optional<int> model_fft_len = std::nullopt;
};

//! What a frame_canceller has found, from recent symbols.
struct frame_canceller_report {
    /*!
     * One of these words. In all but the first two states, the input is passed on unchanged.
     * - "cancelling": distortion is being removed.
     * - "gain_only": only errors of gain and phase are being removed.
     * - "nothing_to_cancel": the data lies on its points, and cancelling would not improve it.
     * - "no_lock": the data does not lie on its points. The SNR is low or the layout is wrong.
     * - "layout_mismatch": the data's level is wrong, or it is not clean and the known elements are
     * not the layout's.
     * - "starting": too few elements have been seen.
     */
    std::string state;
    bool cancelling;      //!< Whether the state is "cancelling".
    double evm_before_db; //!< The input's EVM, corrected for wrong decisions. NaN before any data.
    double evm_after_db;  //!< The same for the output.
    //! The amplifier's input back-off. NaN unless cancelling. Without a saturation level in the
    //! model, it is that of a limiter with the same highest output, and reads at most about 8 dB.
    double ibo_db;
    //! The drive over a given model's input_power. NaN unless cancelling with such a model.
    double drive_db;
    double gain_db;           //!< The equaliser's error of gain, which is being removed.
    double phase_deg;         //!< Its error of phase.
    int model_fft_len;        //!< The samples a symbol at which the amplifier is modelled.
    uint64_t symbols;         //!< The symbols so far.
    uint64_t changed_symbols; //!< Those of them that were not passed on unchanged.
    uint64_t iterations;      //!< The iterations so far, summed over the symbols.
    /*!
     * Null unless cancelling. A learned amplifier is a table with an input power of 1 and a
     * Bussgang gain of 1. A given one is at the back-off that was found, if it has a back-off.
     */
    kernel::amplifier::sptr amplifier;
};

/*!
 * \brief Removes an amplifier's distortion from symbols that another receiver has equalised.
 *
 * Element k of a symbol is taken to be
 *
 *     y[k] = c[k] (s[k] + d[k]) + n[k]
 *
 * where s is what was sent, d the distortion over the Bussgang gain, n the noise, and c the small
 * error that the equaliser has left. The kernel learns c and the amplifier from its own decisions,
 * and writes y / c - d. It compares how closely input and output lie on the constellations' points,
 * and passes the input on unless the output is clearly better.
 *
 * The kernel has a state, and serves one stream and one thread at a time. process() allocates
 * nothing.
 */
class DECLIP_API frame_canceller
{
public:
    //! \throws std::invalid_argument if the layout is null, or the method cannot take the rest.
    explicit frame_canceller(frame_canceller_settings settings);
    ~frame_canceller();

    //! The settings, with the layout that is in force.
    const frame_canceller_settings& settings() const { return d_settings; }

    //! Optional arrays for one symbol. They say only which carriers to trust, and equalise nothing.
    struct extras {
        //! The channel that the equaliser divided by: a tap for each carrier, at any scale.
        const gr_complex* channel = nullptr;
        //! The variance of each carrier's noise after the equaliser. It overrides `channel`.
        const float* noise = nullptr;
        //! Room for ln(P(1) / P(0)) of each data bit: one constellation after another, their
        //! elements in the grid's order, and each label from its most significant bit.
        float* llrs = nullptr;
    };

    /*!
     * \brief Receives the next symbol. After the layout's last row comes its first again.
     * \param in A value for each carrier. One that is not finite is passed on, and not used.
     * \param out Receives as many values. It must not overlap `in`.
     * \param more The channel or the noise, and room for LLRs.
     * \return The number of data bits in the symbol.
     */
    size_t process(const gr_complex* in, gr_complex* out, const extras& more);

    //! Makes the next symbol the layout's first row.
    void start_frame();

    //! The layout's row for the next symbol.
    size_t row() const { return d_row; }

    //! \throws std::invalid_argument if the layout has no such row.
    void set_row(size_t row);

    //! \throws std::invalid_argument if `layout` is null, or its grid has other carriers.
    void check_layout(const frame_layout::sptr& layout) const;

    /*!
     * \brief Makes the next symbol the first row of another layout.
     *
     * What has been learned is kept, and nothing is allocated, with two exceptions. A constellation
     * that no earlier layout had needs new receivers. And a learned amplifier is learned again if
     * the frame's loud symbols have over 1.5 times the power that it was learned for.
     *
     * \throws std::invalid_argument if check_layout() does.
     */
    void set_layout(frame_layout::sptr layout);

    //! What has been found so far.
    frame_canceller_report report() const;

private:
    frame_canceller_settings d_settings;
    std::unique_ptr<adaptive_loop> d_loop;
    size_t d_row = 0;
};

} // namespace gr::declip::kernel
