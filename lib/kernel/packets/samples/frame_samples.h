// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/samples/frame_start.h"
#include "kernel/packets/samples/leakage_estimator.h"
#include "kernel/packets/samples/occupied_band.h"
#include "kernel/packets/samples/out_of_band_meter.h"
#include "kernel/packets/samples/sample_window.h"

#include <optional>

namespace gr::declip::kernel {

/*!
 * The samples of one frame, as its demodulator should see them: mirrored back if the frame arrived
 * mirrored, and with nothing on the frame's carriers from interference outside its band. What a
 * method returns is valid until the next call of any of them.
 *
 * There is no filter in the signal's path, whose ringing would use up the prefix. Each window is
 * tested for interference, and only if there is some are the samples near its two ends changed, by
 * what leakage_estimator finds. On a clean link the windows are the radio's own samples.
 */
class frame_samples
{
public:
    //! How many samples before a window's start symbol() reads.
    static constexpr int look_back = out_of_band_meter::longest;

    explicit frame_samples(const preamble_shape& shape);

    //! Starts a frame. The samples must outlive it.
    void begin(const sample_window& samples, const frame_start& start);

    //! Changes the frame's frequency offset, in carrier spacings.
    void retune(double frequency);

    /*!
     * The DFT window that starts at this sample, for demodulating the frame's carriers. It still
     * has the DC offset and the frequency offset, and its bins outside the band mean nothing.
     */
    const_planar symbol(int64_t window);

    //! The same window with all that the radio gave, inside the frame's band and outside.
    const_planar unfiltered(int64_t window) const
    {
        return mirrored(d_stream->at(window), d_start.is_mirrored);
    }

    //! How many samples beyond a window's end those two need. It holds for the whole frame, and
    //! never reaches beyond the frame's last sample.
    int look_ahead() const { return d_estimator.look_ahead(); }

    //! The number of the sample after the last that has arrived.
    int64_t end() const { return d_stream->end(); }

private:
    bool repeats(const_planar window) const;
    float interference(const_planar window);
    void cancel_leakage(const_planar window, float power);

    const int d_length;
    const size_t d_carriers;
    out_of_band_meter d_meter;
    leakage_estimator d_estimator;
    simd::reals d_times;

    const sample_window* d_stream = nullptr;
    frame_start d_start{};
    float d_power = 0;      //!< The frame's, in one sample.
    float d_negligible = 0; //!< The power of an interferer that is not worth cancelling.
    gr_complex d_rotation;  //!< What the frequency offset turns a sample by in N samples.
    //! Undoes the frequency offset, from look_back samples before a window's start to as many
    //! after.
    simd::buffer d_oscillator;

    //! The window that was last asked for, and whether d_window holds it.
    std::optional<int64_t> d_last;
    bool d_is_changed = false;
    simd::buffer d_window;
    simd::buffer d_differences;
    simd::buffer d_correction;
};

} // namespace gr::declip::kernel
