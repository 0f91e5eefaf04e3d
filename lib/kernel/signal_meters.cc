// SPDX-License-Identifier: GPL-3.0-or-later
// The meters that look at one signal: its peaks and its spectrum.
#include <gnuradio/declip/kernel/meter.h>

#include "kernel/meter_tools.h"
#include "require.h"
#include "simd/statistics.h"
#include "simd/transform.h"
#include "simd/weighted.h"

#include <gnuradio/fft/window.h>

namespace gr::declip::kernel {
namespace {

class papr_meter : public meter
{
public:
    //! The sums are the energy, the peak and the count.
    papr_meter() : meter(1, 3) {}

private:
    void add(const void* values, const void*, size_t n, sums& window) override
    {
        d_reader.for_each(values, nullptr, n, [&](planar x, planar, size_t count) {
            window[0] += simd::energy(x, count);
            window[1] = std::max<double>(window[1], simd::peak_power(x, count));
        });
        window[2] = n;
    }

    void merge(const sums& window, sums& total) const override
    {
        total[0] += window[0];
        total[1] = std::max(total[1], window[1]);
        total[2] += window[2];
    }

    void express(const sums& all, float* reading) const override
    {
        *reading = ratio_db(all[1], all[0] / all[2]);
    }

    chunk_reader d_reader;
};

class ccdf_meter : public meter
{
public:
    explicit ccdf_meter(const std::vector<double>& levels_db)
        : meter(require_range<size_t>("the number of levels_db", levels_db.size(), 1, 4096),
                levels_db.size() + 1),
          d_thresholds(levels_db.size())
    {
        for (const double level_db : levels_db)
            d_levels.push_back(std::pow(
                10.0, require_range("a value in levels_db", level_db, -200.0, 200.0) / 10));
    }

private:
    void add(const void* values, const void*, size_t n, sums& window) override
    {
        double mean = 0;
        d_reader.for_each(values, nullptr, n, [&](planar x, planar, size_t count) {
            mean += simd::energy(x, count) / n;
        });
        for (size_t i = 0; i < d_levels.size(); ++i)
            d_thresholds[i] = d_levels[i] * mean;
        d_reader.for_each(values, nullptr, n, [&](planar x, planar, size_t count) {
            simd::count_above(x, count, d_thresholds.data(), &window[1], d_thresholds.size());
        });
        window[0] = std::isfinite(mean) ? n : mean;
    }

    std::vector<double> d_levels;
    std::vector<float> d_thresholds;
    chunk_reader d_reader;
};

//! Welch's method, with Blackman-Harris segments that overlap by half.
class aclr_meter : public meter
{
public:
    //! Both in cycles a sample.
    aclr_meter(double bandwidth, double spacing, int fft_len)
        : meter(1, 3),
          d_taper(fft::window::blackman_harris(fft_len)),
          d_transform(simd::make_transform(fft_len, simd::sample_order::natural)),
          d_segment(fft_len)
    {
        d_taper.resize(padded(fft_len));
        for (const double centre : { 0.0, -spacing, spacing }) {
            std::vector<float>& shares = d_shares.emplace_back(padded(fft_len));
            const double low = (centre - bandwidth / 2) * fft_len, high = low + bandwidth * fft_len;
            for (int bin = std::lround(low); bin <= std::lround(high); ++bin)
                shares[(bin + fft_len) % fft_len] +=
                    std::min(high, bin + 0.5) - std::max(low, bin - 0.5);
        }
    }

private:
    void add(const void* values, const void*, size_t n, sums& window) override
    {
        const size_t length = d_segment.size();
        if (n < length)
            window[0] = NAN;
        for (size_t start = 0; start + length <= n; start += length / 2) {
            simd::deinterleave(static_cast<const gr_complex*>(values) + start, d_segment, length);
            simd::weigh(d_segment, d_taper.data(), d_segment, length);
            d_transform->to_frequency(d_segment);
            for (size_t channel = 0; channel < d_shares.size(); ++channel)
                window[channel] +=
                    simd::weighted_power(d_segment, d_shares[channel].data(), length);
        }
    }

    void express(const sums& powers, float* reading) const override
    {
        *reading = ratio_db(powers[0], std::max(powers[1], powers[2]));
    }

    std::vector<float> d_taper;
    std::unique_ptr<simd::transform> d_transform;
    simd::buffer d_segment;
    std::vector<std::vector<float>> d_shares; //!< How much of each bin lies in each channel.
};

} // namespace

meter::uptr make_papr_meter() { return std::make_unique<papr_meter>(); }

meter::uptr make_ccdf_meter(const std::vector<double>& levels_db)
{
    return std::make_unique<ccdf_meter>(levels_db);
}

meter::uptr
make_aclr_meter(double sample_rate_hz, double bandwidth_hz, double spacing_hz, int fft_len)
{
    require_range("fft_len", fft_len, 16, 1 << 20);
    require_range("sample_rate_hz", sample_rate_hz, 1e-9, 1e15);
    // The slack lets three channels fill the band exactly, whatever the rounding.
    const double span_hz = sample_rate_hz * (1 + 1e-9);
    require_range("bandwidth_hz", bandwidth_hz, sample_rate_hz / fft_len, span_hz / 3);
    require_range("spacing_hz", spacing_hz, bandwidth_hz, (span_hz - bandwidth_hz) / 2);
    return std::make_unique<aclr_meter>(
        bandwidth_hz / sample_rate_hz, spacing_hz / sample_rate_hz, fft_len);
}

} // namespace gr::declip::kernel
