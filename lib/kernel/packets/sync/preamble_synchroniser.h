// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/sync/frame_acquisition.h"
#include "kernel/packets/sync/interference_monitor.h"

namespace gr::declip::kernel {

/*!
 * The synchroniser for a preamble_shape. A frame_detector always searches the samples as they are,
 * on all antennas together. While interference_monitor is alert an excised_detector searches too,
 * so a frame may be detected twice. frame_acquisition then measures it on the strongest antenna.
 */
class DECLIP_API preamble_synchroniser final : public synchroniser
{
public:
    //! The shape must outlive it.
    explicit preamble_synchroniser(const preamble_shape& shape, size_t antennas = 1);
    ~preamble_synchroniser() override;

    std::optional<int64_t> search(span<sample_window> antennas, int64_t until) override;
    int64_t pending_from() const override;
    std::optional<frame_start> acquire(span<sample_window> antennas, int64_t found) override;
    std::optional<frame_start> acquire_another(span<sample_window> antennas) override;
    std::optional<double> offset_beyond_range() const override;
    int reach() const override { return d_acquisition.reach(); }

private:
    const occupied_band d_band;
    frame_detector d_detector;
    excised_detector d_excised;
    //! How far the excised search goes back at an alert: to a preamble that the interference hit.
    const int d_look_back;
    interference_monitor d_monitor;
    frame_acquisition d_acquisition;
    int64_t d_turn_end; //!< The sample up to which the three take their present turn.
    std::optional<band_place> d_place; //!< Of the last detection.
};

} // namespace gr::declip::kernel
