// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/distortion_settings.h>
#include <gnuradio/declip/kernel/hoc.h>
#include <gnuradio/declip/kernel/index_modulation.h>

#include <utility>

namespace gr::declip::kernel {

enum class cancellation {
    cnc, //!< Chen and Haimovich's clipping noise cancellation (Sun and Ochiai, eqs. 19 and 20).
    dar  //!< Kim and Stuber's decision-aided reconstruction (eq. 18). Needs a saturation level.
};

//! The first and last of some carriers, as frequencies: negative below DC.
using carrier_range = std::pair<int, int>;

struct receiver_options {
    distortion_options distortion;
    //! Ranges that each have an unknown complex gain before the amplifier in every symbol.
    std::vector<carrier_range> weight_ranges;
    //! If set, it makes the first estimate from the equalised input.
    hoc_model::sptr hoc = nullptr;
};

struct DECLIP_API receiver_settings {
    receiver_settings(cancellation method,
                      const carrier_grid& grid,
                      std::vector<gr_complex> points,
                      amplifier::sptr amplifier,
                      int iterations = 8,
                      int threads = 1,
                      const receiver_options& options = {});

    cancellation method;
    distortion_settings link;
    std::vector<gr_complex> points; //!< The constellation.
    index_scheme::sptr scheme;      //!< If set, decisions are on its whole vectors instead.
    std::vector<carrier_range> weight_ranges;
    hoc_model::sptr hoc;
    int iterations;
    int threads;
};

//! The CNC and DAR receivers. Every symbol is treated on its own.
class DECLIP_API receiver
{
public:
    explicit receiver(receiver_settings settings);
    ~receiver();

    const receiver_settings& settings() const { return d_settings; }

    /*!
     * \param in `symbols` rows of the grid's carriers, not divided by the Bussgang gain.
     * \param out The same shape: soft symbols on the constellation's scale.
     * \param first_symbol The number of the first symbol, which chooses its pilots.
     * \param channels Null, or for each symbol its channel, or null where it has none.
     * \return The iterations run, over all symbols.
     */
    size_t process(const gr_complex* in,
                   gr_complex* out,
                   size_t symbols,
                   uint64_t first_symbol = 0,
                   const gr_complex* const* channels = nullptr);

    /*!
     * Like process(), but gives the result of several iteration counts from one pass.
     * \param out All `symbols` rows for the first count, then those for the next.
     * \param counts Rising, and none above the receiver's `iterations`.
     */
    size_t trace(const gr_complex* in,
                 gr_complex* out,
                 size_t symbols,
                 const std::vector<int>& counts,
                 uint64_t first_symbol = 0,
                 const gr_complex* const* channels = nullptr);

private:
    struct state;
    receiver_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
