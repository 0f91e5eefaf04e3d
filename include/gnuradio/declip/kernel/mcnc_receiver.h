// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/array_settings.h>

namespace gr::declip::kernel {

inline constexpr double default_model_error_db = -20;

struct mcnc_settings {
    //! With several users, the first is ours and the others' symbols must be given.
    array_settings array;
    std::vector<gr_complex> points; //!< The constellation.
    int iterations = 8;
    bool exact = false; //!< Run every antenna, and form no groups.
    int threads = 1;
    //! How far an antenna's waveform may be from its group's, relative to its own power.
    double model_error_db = default_model_error_db;
};

//! The channel and the precoder that hold for a symbol.
struct array_link {
    const gr_complex* channel = nullptr;
    const gr_complex* precoder = nullptr; //!< Null for MRT.
    //! The groups are chosen anew when this changes. 0 means that the link is not known.
    uint64_t revision = 0;
};

//! Multi-antenna clipping noise cancellation (Wachowiak and Kryszkiewicz, eqs. 21 to 30).
class DECLIP_API mcnc_receiver
{
public:
    explicit mcnc_receiver(mcnc_settings settings);
    ~mcnc_receiver();

    const mcnc_settings& settings() const { return d_settings; }

    struct input {
        const gr_complex* received; //!< Rows of unequalised carriers.
        const array_link* links;    //!< One for each row. A row with no link gives zeros.
        const gr_complex* others;   //!< For each row, a row of symbols for each further user.
        size_t symbols;
        uint64_t first_symbol;
    };

    //! Writes soft symbols, and returns the iterations run over all symbols.
    size_t process(const input& in, gr_complex* out);
    //! The same for each of several rising counts of iterations, one after another.
    size_t trace(const input& in, gr_complex* out, const std::vector<int>& counts);

    //! The transform pairs of an iteration, for the last symbol so far: 0 before the first.
    size_t groups() const;

private:
    struct state;
    mcnc_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
