// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/coding/channel_code.h"
#include "kernel/core/resource_grid.h"

#include <gnuradio/declip/kernel/mcnc_receiver.h>
#include <gnuradio/declip/kernel/receiver.h>

namespace gr::declip::kernel {

//! A precoded array in place of the single amplifier.
struct array_model_settings {
    array_settings array;
    //! The error that a group of antennas may have as one, or none to model every antenna.
    std::optional<double> model_error_db;
};

/*!
 * Everything that any canceller may be told about the transmitter. The table of receivers refuses
 * a setting that the chosen receiver cannot honour, so a canceller reads only what it understands.
 */
struct DECLIP_API canceller_settings {
    //! The carriers, and the distortion model: symbols -> weights -> amplifiers -> carriers.
    distortion_settings model;
    constellation_set constellations;
    //! The most cancellations for one symbol.
    int iterations = 0;
    //! The data's mean power, which sets the amplifier's drive. By default the first
    //! constellation's.
    std::optional<double> data_power = std::nullopt;
    //! Whether the amplifier is a learned_amplifier, whose curve will change.
    bool learns_amplifier = false;

    //! The codes that cancel_and_decode() will be given. They must outlive the canceller.
    std::vector<channel_code*> codes = {};
    //! The most symbols in a grid that holds one code word.
    size_t max_symbols = 1;

    std::optional<array_model_settings> array = std::nullopt;
    //! A trained combiner: the whole receiver for "hoc", and the first estimate for others.
    hoc_model::sptr hoc = nullptr;
    //! Ranges of carriers that each have an unknown gain before the amplifier in every symbol.
    std::vector<carrier_range> weight_ranges = {};
    //! With index modulation, decisions are on whole vectors of this scheme.
    index_scheme::sptr scheme = nullptr;
    //! The noise on a carrier before equalisation, for a receiver that would otherwise estimate it.
    std::optional<double> noise_variance = std::nullopt;

    double mean_data_power() const;
};

//! Where a canceller writes its results.
struct soft_output {
    /*!
     * A row of soft symbols for each of the grid's symbols: the estimate of what was sent, with
     * the channel, the Bussgang gain and the distortion removed, on the constellations' scale.
     */
    gr_complex* symbols;
    /*!
     * Rising numbers of iterations after which to write those rows, each set `stride` values after
     * the last. If there are none, only the final estimate is written.
     */
    span<int> counts = {};
    size_t stride = 0;
    /*!
     * Null, or room for ln(P(1) / P(0)) of every data bit, which is positive for a likely 1. The
     * bits run through the symbols, then through a symbol's groups of data elements, and within a
     * label from the most significant down. Only for a receiver whose table entry offers LLRs.
     */
    float* llrs = nullptr;
    //! Null, or room for each symbol's noise variance, from a receiver that estimates it.
    float* noise_variances = nullptr;
};

/*!
 * The one interface of every receiver that removes an amplifier's distortion from OFDM symbols.
 * Carrier k of a symbol is taken to be
 *
 *     y[k] = h[k] F(s)[k] + n[k] = h[k] (g[k] s[k] + d[k]) + n[k]
 *
 * where s holds the elements that were sent, F is the distortion model, g its Bussgang gain, d the
 * distortion, h the channel and n the noise. A canceller estimates s. It knows nothing of samples
 * or frames, serves one thread at a time, and allocates nothing once it has been made.
 *
 * grid_receiver turns the soft symbols into LLRs, bits and what the amplifier sent. To add a
 * receiver, derive from this class and give it a line in table.cc.
 */
class DECLIP_API canceller
{
public:
    virtual ~canceller() = default;

    //! Estimates every element of the grid. Returns the iterations run, summed over its symbols.
    virtual size_t cancel(const resource_grid& grid, const soft_output& out) = 0;

    /*!
     * The learned amplifier has a new curve, with this Bussgang gain for the whole model. Whatever
     * was derived from the old curve must be derived again, in place.
     */
    virtual void amplifier_changed(gr_complexd gain) = 0;

    //! The number of symbols that cancel() handles side by side. Multiples of it waste no work.
    virtual size_t batch() const { return 1; }

    struct decoded {
        bool is_good;      //!< The code's verdict.
        size_t iterations; //!< The cancellations that each symbol went through.
    };

    /*!
     * For a receiver that has the decoder in its loop: decodes the code word that fills the grid,
     * and writes its information bits. Any other receiver returns nothing and does no work.
     */
    virtual std::optional<decoded>
    cancel_and_decode(const resource_grid&, channel_code&, uint8_t* /*info*/)
    {
        return std::nullopt;
    }

    //! Whether cancel_and_decode() goes on with a code word that has stopped getting better.
    virtual void set_patient(bool) {}
};

} // namespace gr::declip::kernel
