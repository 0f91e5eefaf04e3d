// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/ofdm/carrier_dft.h"
#include "kernel/packets/sync/excised_detector.h"
#include "kernel/packets/sync/offset_search.h"
#include "kernel/packets/sync/path_finder.h"

namespace gr::declip::kernel {

/*!
 * From a detection to the frame's frequency offset, orientation and timing, in three steps.
 *
 *  1. The first symbol's second half is its first, rotated by pi e for an offset of e carrier
 *     spacings. So e = arg(cov(second, first)) / pi, but for a multiple of 2 (Schmidl and Cox).
 *  2. offset_search finds that multiple and the orientation, or that there is no preamble.
 *  3. path_finder finds the paths. The DFT window is placed so that they lie in the middle of the
 *     prefix, which leaves the most room for drift, and e is measured again in that window.
 *
 * Steps 1 and 2 see the samples as the detector saw them. They tell where the band lies, so step 3
 * can see that band alone, through an exciser. On a clean channel it needs none.
 */
class frame_acquisition
{
public:
    //! The shape must outlive it.
    frame_acquisition(const preamble_shape& shape, const occupied_band& band);

    /*!
     * Steps 1 and 2.
     * \param is_interfered Whether the stream is known to hold interference.
     */
    void examine(span<sample_window> antennas, const detection& found, bool is_interfered);

    //! Step 3, for the best match of step 2 that has not had it yet.
    std::optional<frame_start> next_start(span<sample_window> antennas);

    //! As synchroniser::offset_beyond_range().
    std::optional<double> offset_beyond_range() const { return d_beyond_range; }

    int reach() const { return d_length / 4 + 2 * d_shape.cp_len; }

    //! How many samples before a detection are read.
    int lead() const { return d_lead; }

private:
    //! What the two halves of the first symbol show.
    struct halves {
        double frequency;
        float noise; //!< As in frame_start.
    };

    const_planar seen_by(exciser& filter, const sample_window& antenna, const band_place& place);
    void choose_antenna(span<sample_window> antennas);
    bool level(const_planar samples, frame_start& start) const;
    halves compare_halves(const_planar window, double near) const;
    void transform(const_planar samples, const frame_start& start, size_t first_symbol);
    void place_window(const_planar samples, frame_start& start);
    std::optional<frame_start> measure(const sample_window& antenna,
                                       const offset_search::match& match);
    std::optional<frame_start> measure_in_band(const sample_window& antenna, frame_start start);
    frame_start start_for(const offset_search::match& match) const;

    const preamble_shape& d_shape;
    const int d_length;
    const int d_span; //!< From the first symbol's window to the end of the last one's, in samples.
    const int d_lead;
    int d_parity = 0; //!< 1 if the first symbol is on odd carriers, whose halves differ in sign.
    carrier_dft d_dft;
    exciser d_wide, d_tight; //!< For a band whose place is known roughly, and exactly.
    offset_search d_search;
    path_finder d_paths;
    simd::reals d_times;
    simd::buffer d_oscillator;
    std::vector<simd::buffer> d_spectra;

    detection d_found{};
    bool d_is_interfered = false;
    size_t d_antenna = 0;
    double d_fraction = 0; //!< e from step 1.
    size_t d_next_match = 0;
    std::optional<double> d_beyond_range;
};

} // namespace gr::declip::kernel
