// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/preamble_shape.h"
#include "simd/buffer.h"

namespace gr::declip::kernel {

/*!
 * Estimates what an interferer outside the band leaks into the carriers of one DFT window.
 *
 * Let r be the samples without their frequency offset, and let the window be n = 0 to N - 1. The
 * leakage comes from the window's sharp edges. Soften each edge from a step into a smooth ramp, of
 * which u[n] is the difference from the step. The DFT is then that of the window plus
 *
 *     c[n] = u[n] d[n],    with d[n] = r[n] - r[n + N] and n taken modulo N.
 *
 * This is the Nyquist window of OFDM receivers. A signal that repeats after N samples has d = 0 and
 * passes unchanged, while an interferer loses its side lobes. But a ramp that rejects an interferer
 * at the guard's distance is longer than most prefixes, and outside the prefix the frame's own
 * symbols make d large. So d is replaced by the Wiener estimate of the interferer's part in it,
 *
 *     c = U P Ri (P Ri + Rs + Rn)^-1 d,
 *
 * where U has u on its diagonal, and P Ri is the covariance of an interferer of the power P that
 * is spread outside the band. Rs is that of the frame's own symbols, which lie in the band
 * and are absent from the clean part of the prefix, and Rn is that of the noise. The estimate also
 * predicts d where the samples are yet to come, so it needs few or none beyond the window.
 */
class leakage_estimator
{
public:
    //! c reaches this many samples to either side of the edge, which gives 55 dB of rejection.
    static constexpr int reach = 28;
    //! More values of d than this gain about 1 dB.
    static constexpr int most_differences = 48;

    explicit leakage_estimator(const preamble_shape& shape);

    //! Starts a frame whose windows have this frame_start::room.
    void begin(int room);

    //! The estimate takes differences() values of d, of which the last is at n = look_ahead() - 1.
    int differences() const { return d_differences; }
    int look_ahead() const { return look_ahead(d_room_class); }

    /*!
     * Writes c for n = -reach to reach - 1.
     * \param power The interferer's, over the frame's.
     */
    void estimate(const_planar differences, float power, planar correction);

private:
    int room(int room_class) const;
    int look_ahead(int room_class) const;
    void design(double power, planar matrix);
    gr_complexd covariance(int n, int m, double power) const;

    const int d_clean_len;
    const int d_differences;
    const double d_noise; //!< The power that the designs assume, over the frame's.
    //! The autocorrelations at unit power, from lag 0 up, of the frame and of the interferer.
    std::vector<gr_complexd> d_inside, d_outside;
    std::vector<double> d_ramp; //!< u
    int d_room_class = 0;
    //! A matrix for each class of room and of power. Each is designed when it is first needed.
    std::vector<simd::buffer> d_matrices;
    std::vector<bool> d_is_designed;
    std::vector<gr_complexd> d_factor, d_solution; //!< Room for design().
};

} // namespace gr::declip::kernel
