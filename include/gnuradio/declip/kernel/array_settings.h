// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/declip/kernel/amplifier.h>

namespace gr::declip::kernel {

/*!
 * \brief A precoded array: users' symbols -> precoder -> an amplifier an antenna -> channel.
 *
 * A precoder is users x antennas x carriers and a channel antennas x carriers, both row by row.
 * A precoder whose powers sum to 1 on each carrier drives the mean antenna at input_power().
 */
struct DECLIP_API array_settings {
    carrier_grid grid;
    std::vector<amplifier::sptr> amplifiers; //!< One for all antennas, or one for each.
    int antennas;
    int users = 1;
    std::optional<int> model_fft_len = std::nullopt;

    const array_settings& checked() const;
    size_t channel_size() const { return antennas * grid.size(); }
    size_t precoder_size() const { return users * channel_size(); }

    //! Refuse the wrong size, and values that are not finite.
    void check_channel(const std::vector<gr_complex>& channel) const;
    void check_precoder(const std::vector<gr_complex>& precoder) const;

    void set_ibo_db(double ibo_db);
};

} // namespace gr::declip::kernel
