// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "profiles.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <algorithm>
#include <random>

/*!
 * Reads the air's file through an echo, clock and frequency errors, phase noise, thermal noise, IQ
 * imbalance and DC. It waits for the transmitter, so a busy machine loses nothing. Only
 * `overflow_at=N` does: it drops `overflow_len` samples after the first N.
 */
class receiver
{
public:
    receiver(const air& air, const profile& profile) : d_air(air), d_profile(profile) {}

    size_t position() const { return d_read; }

    //! Returns how many samples there were, or SOAPY_SDR_OVERFLOW.
    int read(sample* out, size_t count, double rate_hz, int& flags, long long& time_ns)
    {
        const size_t overflow_at = d_air.number("overflow_at", 1e18);
        if (d_read == overflow_at) {
            d_read += d_air.number("overflow_len", 3000);
            if (d_profile.reports_overflows)
                return SOAPY_SDR_OVERFLOW;
        }
        if (d_read < overflow_at)
            count = std::min(count, overflow_at - d_read);

        const double step = 1 / (1 + d_air.number("ppm", 0) * 1e-6);
        const double turn = 2 * M_PI * d_air.number("offset_hz", 0) / rate_hz;
        const float echo = d_air.number("echo", 0), wander = d_air.number("wander", 0);
        const float image = d_air.number("image", 0), dc = d_air.number("dc", 0);
        const float noise = d_air.number("noise", 0) / std::sqrt(2.0);
        const double path_gain = d_air.number("path_gain", 0.5);
        load_air();
        flags = d_profile.has_time ? SOAPY_SDR_HAS_TIME : 0;
        time_ns = d_profile.has_time ? std::llround(1e9 * (1000 + d_read / rate_hz)) : 0;
        size_t done = 0;
        for (; done < count && d_read * step + reach + 1 < d_sent.size(); ++done, ++d_read) {
            if (wander)
                d_phase += wander * d_gaussian(d_random);
            sample x = sent_at(d_read * step);
            if (echo)
                x += sample(0, echo) * sent_at(d_read * step - 3);
            x *= sample(std::polar(path_gain, turn * d_read + d_phase));
            if (noise)
                x += noise * sample(d_gaussian(d_random), d_gaussian(d_random));
            out[done] = converted(x + image * std::conj(x) + dc);
        }
        return done;
    }

private:
    static constexpr int reach = 10;

    //! The ADC, whose highest code is one step short of its full scale.
    sample converted(sample x) const
    {
        const int bits = d_profile.converter_bits;
        const float top = 1 - 1.0f / (1 << (bits - 1));
        return quantised({ std::clamp(x.real(), -1.0f, top), std::clamp(x.imag(), -1.0f, top) },
                         bits);
    }

    void load_air()
    {
        std::ifstream file(d_air.path(), std::ios::binary | std::ios::ate);
        const size_t had = d_sent.size();
        d_sent.resize(file ? file.tellg() / sizeof(sample) : had);
        file.seekg(had * sizeof(sample));
        file.read(reinterpret_cast<char*>(d_sent.data() + had),
                  (d_sent.size() - had) * sizeof(sample));
    }

    //! A windowed sinc, good for signals that fill half of the band.
    sample sent_at(double time) const
    {
        const long whole = std::floor(time);
        if (time == whole)
            return whole < 0 ? 0 : d_sent[whole];
        const double fraction = time - whole, sine = std::sin(M_PI * fraction) / M_PI;
        sample sum;
        for (long k = std::max<long>(1 - reach, -whole); k <= reach; ++k) {
            const double t = fraction - k, window = 1 - t * t / (reach * reach);
            const double sinc = (k % 2 ? -sine : sine) / t;
            sum += d_sent[whole + k] * float(sinc * window * window * window * window);
        }
        return sum;
    }

    const air& d_air;
    const profile& d_profile;
    size_t d_read = 0;
    std::vector<sample> d_sent;
    double d_phase = 1;
    std::mt19937 d_random;
    std::normal_distribution<float> d_gaussian;
};
