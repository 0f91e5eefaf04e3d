// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/span.h"
#include "kernel/packets/samples/frame_start.h"
#include "kernel/packets/samples/sample_window.h"

#include <optional>

namespace gr::declip::kernel {

/*!
 * Finds frames in the samples of one or more antennas that share a clock. It knows the preamble,
 * and nothing of what the frame holds. The work is in two steps, because a detection can be
 * examined only once the whole preamble has arrived.
 */
class DECLIP_API synchroniser
{
public:
    virtual ~synchroniser() = default;

    /*!
     * Searches on from where it stopped, up to the sample `until` or to the next detection, and
     * returns the detection: a sample near the start of the body of the preamble's first symbol.
     */
    virtual std::optional<int64_t> search(span<sample_window> antennas, int64_t until) = 0;

    //! No later search() or acquire() will find or read anything before this sample.
    virtual int64_t pending_from() const = 0;

    //! Measures the frame that search() detected at `found`, or returns nothing if there is no
    //! preamble after all.
    virtual std::optional<frame_start> acquire(span<sample_window> antennas, int64_t found) = 0;

    //! Another reading of the preamble that acquire() last measured, if it fits more than one. The
    //! engine asks when a header fails.
    virtual std::optional<frame_start> acquire_another(span<sample_window>) { return std::nullopt; }

    //! If acquire() last saw a preamble whose frequency offset is beyond its range, that offset, as
    //! in frame_start.
    virtual std::optional<double> offset_beyond_range() const { return std::nullopt; }

    //! The most samples by which a frame's first window can lie from its detection.
    virtual int reach() const = 0;
};

} // namespace gr::declip::kernel
