// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/span.h"
#include "kernel/packets/samples/sample_window.h"
#include "kernel/packets/sync/band_spectrum.h"
#include "simd/transform.h"

#include <array>

namespace gr::declip::kernel {

/*!
 * Says when the stream holds interference, so that a clean one need not pay for excision. It
 * follows the power in steps, and takes a spectrum when that has changed and otherwise now and
 * then. Interference is one of
 *
 *  - more power outside the band than noise at the band's level would have;
 *  - a narrow or very high peak that stands above the level in four spectra in a row. One spectrum
 * cannot tell a tone from a part of a swept preamble, so the next steps are looked at too;
 *  - a click: a sample far above the steps on both sides of its own.
 *
 * A false alarm, such as a frame with a large offset raises, costs time and nothing else.
 */
class interference_monitor
{
public:
    //! The samples in a step, and in a spectrum.
    static constexpr int step = 256;
    //! A click, or a neighbour outside the band, is reported within this many samples of its start.
    static constexpr int delay = 2 * step;

    /*!
     * \param click_hold For how many samples a click counts as interference.
     * \param can_leave Whether an offset or a mirroring can move the frame out of its band, and so
     *        leave a neighbour there.
     */
    interference_monitor(const occupied_band& band, int click_hold, bool can_leave);

    //! Looks at the next step, if that ends by the sample `until`.
    void observe(span<sample_window> antennas, int64_t until);

    //! Whether there has been interference lately, as of the last step.
    bool is_alert() const { return d_position < d_alert_until || has_neighbour(); }

    //! Whether some of that was outside the band.
    bool has_neighbour() const { return d_position < d_neighbour_until; }

private:
    void take_spectrum(span<sample_window> antennas);
    bool shows_neighbour(float level) const;
    int follow_peaks(float level);

    const int d_click_hold;
    const bool d_can_leave;
    const std::unique_ptr<simd::transform> d_transform;
    band_spectrum d_spectrum;
    simd::reals d_taper;
    simd::reals d_outside; //!< 1 for the bins outside the band, and 0 for the others.
    float d_outside_bins = 0;
    simd::buffer d_values;
    //! For each bin, in how many spectra in a row it has stood out.
    std::array<int, step> d_runs;

    int64_t d_position = 0;    //!< The first sample that has not been seen.
    int64_t d_alert_until = 0; //!< For a tone or a click.
    int64_t d_neighbour_until = 0;
    int64_t d_next_spectrum = 0;
    float d_spectrum_energy = 0;       //!< Of the step whose spectrum was taken last.
    std::array<float, 2> d_energies{}; //!< Of the last step, and of the one before.
    float d_peak_power = 0;            //!< In the last step.
};

} // namespace gr::declip::kernel
