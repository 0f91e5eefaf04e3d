// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/samples/leakage_estimator.h"

#include "kernel/packets/samples/occupied_band.h"
#include "simd/front_end.h"

#include <gnuradio/fft/window.h>

#include <numeric>

namespace gr::declip::kernel {
namespace {

constexpr int correction_len = 2 * leakage_estimator::reach;

//! The room is rounded down to one of this many shares of its most, which is half the prefix.
constexpr int room_classes = 8;
//! The interferer's power is rounded up to a step of 10 dB, from 35 dB below the frame's.
constexpr int power_classes = 7;
constexpr double lowest_power_db = -35, power_step_db = 10;
//! Samples beyond the window gain up to 10 dB, and nearly all of that with this many.
constexpr int most_look_ahead = 8;

//! The SNR of the designs. One that is 20 dB off leaves at most 3 dB more leakage.
constexpr double design_snr = 1e4;
//! Spurs, DC and images in the band do not repeat after N samples. Allowing for this much of them,
//! relative to the frame, keeps the estimate from taking them for the interferer.
constexpr double stray_power = 0.01;

//! The interferer's spectrum is sampled this finely, which is ample for the lags in use.
constexpr int spectrum_points = 512;
//! A tone at the guard's very end leaks the most. So the spectrum has this many times the density
//! over this range about each end, in cycles a sample.
constexpr size_t near_guard_weight = 8;
constexpr double near_guard = 0.004;

//! The autocorrelation of equal tones with a total power of 1, or zeros if there are none.
std::vector<gr_complexd> autocorrelation(const std::vector<double>& frequencies)
{
    std::vector<gr_complexd> values(leakage_estimator::most_differences + correction_len);
    for (const double frequency : frequencies) {
        const gr_complexd step = std::polar(1.0, 2 * M_PI * frequency);
        gr_complexd tone = 1.0 / frequencies.size();
        for (gr_complexd& value : values) {
            value += tone;
            tone *= step;
        }
    }
    return values;
}

gr_complexd at_lag(const std::vector<gr_complexd>& values, int lag)
{
    return lag < 0 ? std::conj(values[-lag]) : values[lag];
}

//! The ramp is the running sum of a Kaiser window whose main lobe ends at the guard.
std::vector<double> ramp_less_step()
{
    const double beta = M_PI * std::sqrt(std::pow(occupied_band::guard * correction_len, 2) - 1);
    const std::vector<float> slope = fft::window::kaiser(correction_len + 1, beta);
    const double whole = std::accumulate(slope.begin(), slope.end(), 0.0);
    std::vector<double> ramp;
    double sum = 0;
    for (int i = 0; i < correction_len; ++i)
        ramp.push_back((sum += slope[i]) / whole - (i >= leakage_estimator::reach));
    return ramp;
}

//! Replaces the lower triangle of a positive definite matrix A by L, where A = L L' (Cholesky).
void factorise(gr_complexd* a, int size)
{
    for (int i = 0; i < size; ++i)
        for (int j = 0; j <= i; ++j) {
            gr_complexd sum = a[i * size + j];
            for (int k = 0; k < j; ++k)
                sum -= a[i * size + k] * std::conj(a[j * size + k]);
            a[i * size + j] = i == j ? std::sqrt(sum.real()) : sum / a[j * size + j].real();
        }
}

//! Replaces b by the solution of L L' x = b.
void solve(const gr_complexd* l, int size, gr_complexd* b)
{
    for (int i = 0; i < size; ++i) {
        for (int k = 0; k < i; ++k)
            b[i] -= l[i * size + k] * b[k];
        b[i] /= l[i * size + i].real();
    }
    for (int i = size - 1; i >= 0; --i) {
        b[i] /= l[i * size + i].real();
        for (int k = 0; k < i; ++k)
            b[k] -= std::conj(l[i * size + k]) * b[i];
    }
}

} // namespace

leakage_estimator::leakage_estimator(const preamble_shape& shape)
    : d_clean_len(shape.clean_len),
      d_differences(std::min(most_differences, shape.grid.fft_len())),
      d_noise(shape.grid.fft_len() / (design_snr * shape.grid.size())),
      d_ramp(ramp_less_step()),
      d_matrices(room_classes * power_classes,
                 simd::buffer(padded(correction_len) * d_differences)),
      d_is_designed(d_matrices.size()),
      d_factor(d_differences * d_differences),
      d_solution(d_differences)
{
    const occupied_band band(shape.grid);
    std::vector<double> inside, outside;
    for (size_t position = 0; position < shape.grid.size(); ++position)
        inside.push_back(static_cast<double>(shape.grid.frequency(position)) /
                         shape.grid.fft_len());
    for (double frequency = 0; frequency < 1; frequency += 1.0 / spectrum_points) {
        const double beyond = band.distance(frequency) - (occupied_band::guard - near_guard / 2);
        if (beyond >= 0)
            outside.insert(outside.end(), beyond < near_guard ? near_guard_weight : 1, frequency);
    }
    d_inside = autocorrelation(inside);
    d_outside = autocorrelation(outside);
}

void leakage_estimator::begin(int room)
{
    d_room_class = std::min(2 * room * room_classes / std::max(d_clean_len, 1), room_classes - 1);
}

int leakage_estimator::room(int room_class) const
{
    return room_class * d_clean_len / (2 * room_classes);
}

/*
 * The frame's last sample lies `room` beyond its last window. The tracker may claim a quarter of
 * the prefix from that, and the rest can be used without waiting for anything after the frame.
 */
int leakage_estimator::look_ahead(int room_class) const
{
    return std::clamp(room(room_class) - d_clean_len / 4, 0, most_look_ahead);
}

void leakage_estimator::estimate(const_planar differences, float power, planar correction)
{
    const double steps = std::ceil((10 * std::log10(power) - lowest_power_db) / power_step_db);
    const int power_class = std::clamp(steps, 0.0, power_classes - 1.0);
    const size_t index = d_room_class * power_classes + power_class;
    if (!d_is_designed[index]) {
        design(std::pow(10, (lowest_power_db + power_class * power_step_db) / 10),
               d_matrices[index]);
        d_is_designed[index] = true;
    }
    simd::apply_matrix(d_matrices[index], correction_len, d_differences, differences, correction);
}

/*
 * That of d[n] and d[m], but for a factor of 2 that all terms share. The paths are taken to be
 * spread evenly over the part of the prefix that is not room, so the share of them for which d
 * holds the frame's symbols grows linearly from the end of the room.
 */
gr_complexd leakage_estimator::covariance(int n, int m, double power) const
{
    const int free = room(d_room_class), spread = std::max(d_clean_len - 2 * free, 1);
    const double nearest = std::min(std::abs(n + 0.5), std::abs(m + 0.5));
    const double share = (n < 0) == (m < 0) ? std::clamp((nearest - free) / spread, 0.0, 1.0) : 0;
    return power * at_lag(d_outside, n - m) + (share + stray_power) * at_lag(d_inside, n - m) +
           (n == m ? d_noise : 0);
}

void leakage_estimator::design(double power, planar matrix)
{
    const int size = d_differences, first = look_ahead() - size;
    for (int i = 0; i < size; ++i)
        for (int j = 0; j <= i; ++j)
            d_factor[i * size + j] = covariance(first + i, first + j, power);
    factorise(d_factor.data(), size);
    for (int row = 0; row < correction_len; ++row) {
        for (int i = 0; i < size; ++i)
            d_solution[i] = power * at_lag(d_outside, first + i - (row - reach));
        solve(d_factor.data(), size, d_solution.data());
        for (int i = 0; i < size; ++i) {
            const gr_complexd weight = d_ramp[row] * std::conj(d_solution[i]);
            matrix.re[i * padded(correction_len) + row] = weight.real();
            matrix.im[i * padded(correction_len) + row] = weight.imag();
        }
    }
}

} // namespace gr::declip::kernel
