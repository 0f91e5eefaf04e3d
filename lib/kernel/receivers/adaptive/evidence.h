// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/lock_history.h"

namespace gr::declip::kernel {

//! Above this lock nearly all decisions are right, and the data is a better guide than the pilots.
inline constexpr float good_lock = 0.5f;

/*!
 * How much each kind of element in one symbol tells about a systematic error, such as a wrong gain
 * or a wrong amplifier. For data with the lock m and the mean score power v (lock_meter.h), an
 * element measures the error as psi / m, with the precision m^2 / v. So QPSK counts for much while
 * 256-QAM is a blur, and all count alike once they are clean.
 *
 * Known elements count only while most of the data is poorly locked, and only if the equaliser has
 * left them their errors. One that divides each pilot by itself hides the distortion there.
 */
struct evidence {
    struct weight {
        float precision = 0;
        float lock = 1;
    };

    std::array<weight, symbol_layout::max_groups> data;
    float known_precision = 0;
    bool has_absorbed_pilots = false; //!< Whether the equaliser has left them almost no error.
    float main_lock = 0;              //!< The lock of the largest group of data.

    gr_complex gain_error = 0; //!< The least-squares d in values = (1 + d) points.
    float gain_precision = 0;  //!< One over its variance.

    //! Whether the gain error is beyond chance, which is two standard deviations.
    bool shows_gain_error() const { return std::norm(gain_error) * gain_precision > 4; }
};

/*!
 * \param lock The lock of `values`, which are the symbol after cancellation.
 * \param known_at_input The sums of the known elements before any correction.
 */
evidence weigh_evidence(const frame_row& row,
                        const_planar values,
                        const symbol_lock& lock,
                        const simd::lock_sums& known_at_input,
                        const lock_meter& meter,
                        const std::vector<lock_history>& histories);

//! Whether a symbol's known elements are plainly not what the layout says.
bool known_elements_differ(const simd::lock_sums& known);

} // namespace gr::declip::kernel
