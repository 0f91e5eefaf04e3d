// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/sync/exciser.h"
#include "kernel/packets/sync/frame_detector.h"

namespace gr::declip::kernel {

//! What a detector found.
struct detection {
    int64_t sample; //!< As synchroniser::search() returns it.
    //! Where the band was taken to lie, or nothing if the samples were searched as they are.
    std::optional<band_place> place;
};

/*!
 * A frame_detector behind an exciser, whose blocks overlap by half and are added up to a stream
 * again. It therefore lags the samples by up to a block.
 *
 * The exciser takes its level from the band, so it must know roughly where that lies. One place
 * serves a band that is wide and symmetric about DC. A narrow band can move by more than its width,
 * and an asymmetric one moves when it is mirrored, so those get a detector for each of several
 * places.
 */
class excised_detector
{
public:
    //! The widest frequency offset at which frames are found through interference, in cycles a
    //! sample.
    static constexpr double widest_offset = 0.125;

    //! How far the band may lie from the place at which it is detected, in cycles a sample.
    static double slack(const occupied_band& band);

    excised_detector(const preamble_shape& shape, const occupied_band& band, size_t antennas);

    bool has_several_places() const { return d_searches.size() > 1; }

    //! Leaves out the samples before this one, as far as they have not been searched.
    void skip_to(int64_t sample);

    //! As synchroniser::search().
    std::optional<detection> scan(span<sample_window> antennas, int64_t until);

    //! Nothing is read or found further than this before the sample given to skip_to() or scan().
    int memory() const { return 2 * d_hop + d_searches.front().detector.memory(); }

private:
    struct search {
        band_place place;
        frame_detector detector;
        std::vector<sample_window> streams; //!< Of each antenna, after excision.
        std::vector<simd::buffer> tails;    //!< The second half of each antenna's last block.
    };

    void add_block(span<sample_window> antennas, search& into);

    const int d_hop; //!< Half a block.
    exciser d_exciser;
    std::vector<search> d_searches;
    std::vector<gr_complex> d_interleaved;
    int64_t d_block; //!< The first sample of the next block.
};

} // namespace gr::declip::kernel
