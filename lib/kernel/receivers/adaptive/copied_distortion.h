// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/adaptive/lock_meter.h"

namespace gr::declip::kernel {

/*!
 * Undoes what an equaliser does that interpolates between each symbol's own pilots. It takes the
 * distortion d on a pilot s for a part of the channel, and so divides the carriers around it by
 *
 *     1 + e[k],   where e[k] is d / s at the pilots, and is interpolated between them
 *
 * A canceller knows d from its decisions, so it can predict e and multiply by 1 + b e. The share b
 * is learned: it is near 1 for linear interpolation, and 0 for an equaliser that sets its pilots to
 * their values but does not use them for the data. Buffers are in the grid's order.
 */
class copied_distortion
{
public:
    explicit copied_distortion(const carrier_grid& grid);

    //! Whether the share is large enough to be worth cancelling a symbol again for.
    bool is_present() const { return d_share > 0.25f; }

    //! Predicts e from a symbol with known elements, before and after its cancellation.
    void predict(const frame_row& row, const simd::buffer& before, const simd::buffer& after);

    //! Multiplies a symbol by 1 + b e.
    void undo(simd::buffer& values) const;

    /*!
     * Moves the share by the errors that are left in the symbol that `meter` has decided.
     * \param main The sums of its largest group, which has this `lock`.
     */
    void learn(const lock_meter& meter, const simd::lock_sums& main, float lock);

private:
    struct carrier {
        int frequency;
        size_t position;
    };

    std::vector<carrier> d_rising; //!< All carriers, from the lowest frequency up.
    simd::buffer d_errors;         //!< e.
    simd::buffer d_left;           //!< The errors of gain that the decisions show.
    float d_share = 0;             //!< b.
    float d_estimate = 0;          //!< The running mean of b, before it is limited.
    float d_information = 0;       //!< The weight of that mean.
};

} // namespace gr::declip::kernel
