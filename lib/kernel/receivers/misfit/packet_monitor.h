// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/misfit/misfit.h"

#include <gnuradio/declip/kernel/burst.h>

#include <atomic>
#include <optional>

namespace gr::declip::kernel {

/*!
 * Turns a packet receiver's reports into a warning of a model that does not fit. The packet engine
 * finds the gain, the phase and the pilots by itself, so only its amplifier can be wrong.
 */
class packet_monitor
{
public:
    //! Takes a frame's report. Returns a misfit at most once, until restart().
    std::optional<misfit> observe(const received_burst& burst)
    {
        if (d_has_reported || burst.index_in_frame > 0)
            return std::nullopt;
        const bool does_harm = burst.has_fallen_back && burst.misfit_db > least_added_db &&
                               burst.evm_after_db + burst.misfit_db > harmless_db;
        const bool falls_short = !burst.is_whole && burst.misfit_db > least_left_db;
        d_misfits = does_harm || falls_short ? d_misfits + 1 : 0;
        if (d_misfits < frames_in_a_row)
            return std::nullopt;
        d_misfits = 0;
        d_has_reported = true;
        return misfit{ does_harm ? misfit::added_error : misfit::error_left, burst.misfit_db };
    }

    //! Allows another report, for a new model. Any thread may call it.
    void restart() { d_has_reported = false; }

private:
    //! The error of a short frame can rise by 1 dB by chance, but not that of 8 frames in a row.
    static constexpr double least_added_db = 1;
    static constexpr int frames_in_a_row = 8;
    //! Lost frames are blamed on the model only if it leaves more distortion than there is noise.
    static constexpr double least_left_db = 3;
    //! An error vector below this changes no decision up to 1024-QAM.
    static constexpr double harmless_db = -45;

    int d_misfits = 0; //!< The frames in a row that the model did not fit.
    std::atomic<bool> d_has_reported{ false };
};

} // namespace gr::declip::kernel
