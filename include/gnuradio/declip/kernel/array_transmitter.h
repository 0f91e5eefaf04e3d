// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/array_settings.h>

namespace gr::declip::kernel {

struct array_transmitter_settings {
    array_settings array;
    std::vector<gr_complex> precoder; //!< May be empty until set_link().
};

//! Precodes, amplifies and filters on every antenna.
class DECLIP_API array_transmitter
{
public:
    explicit array_transmitter(array_transmitter_settings settings);
    ~array_transmitter();

    const array_transmitter_settings& settings() const { return d_settings; }

    //! Replaces the precoder of the settings. Null gives MRT, for one user.
    void set_link(const gr_complex* channel, const gr_complex* precoder);

    //! `symbols` has a stream of rows for each user, and `out` one for each antenna.
    void emit(const gr_complex* const* symbols, gr_complex* const* out, size_t count);

    //! The sum over the antennas through the channel of set_link().
    void propagate(const gr_complex* const* symbols, gr_complex* out, size_t count);

    //! Users x carriers: the wanted part of what propagate() gives for symbols of 1.
    void gains(gr_complex* out) const;

private:
    struct state;
    array_transmitter_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
