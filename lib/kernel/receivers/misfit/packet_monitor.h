// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/misfit/misfit.h"

#include <gnuradio/declip/kernel/burst.h>

#include <atomic>
#include <optional>

namespace gr::declip::kernel {

/*!
 * Watches a packet receiver's reports for a model that does harm. The packet engine finds the gain,
 * the phase and the pilots by itself, so only its amplifier can be wrong. Subtracting the right
 * distortion lowers a frame's error, or leaves it as it is where noise is far stronger.
 */
class packet_monitor
{
public:
    /*!
     * Takes a frame's report. Returns a misfit at most once, until restart().
     * \param is_cnc Whether the receiver is CNC. A damaged frame counts only then: the errors are
     * taken against the decisions, and only CNC's wrong decisions never favour the one before
     * cancellation.
     */
    std::optional<misfit> observe(const received_burst& burst, bool is_cnc)
    {
        if (d_has_reported || !(burst.is_whole || is_cnc))
            return std::nullopt;
        const double added_db = burst.evm_after_db - burst.evm_before_db;
        d_harmed = added_db > least_added_db && burst.evm_after_db > harmless_db ? d_harmed + 1 : 0;
        if (d_harmed < frames_in_a_row)
            return std::nullopt;
        d_harmed = 0;
        d_has_reported = true;
        return misfit{ misfit::added_error, added_db };
    }

    //! Allows another report, for a new model. Any thread may call it.
    void restart() { d_has_reported = false; }

private:
    //! The error of a short frame can rise by 1 dB by chance, but not that of 8 frames in a row.
    static constexpr double least_added_db = 1;
    static constexpr int frames_in_a_row = 8;
    //! An error vector below this changes no decision up to 1024-QAM.
    static constexpr double harmless_db = -45;

    int d_harmed = 0; //!< The frames in a row whose error was raised.
    std::atomic<bool> d_has_reported{ false };
};

} // namespace gr::declip::kernel
