// SPDX-License-Identifier: GPL-3.0-or-later
/*
 * A SoapySDR driver for the tests. What it transmits goes through an amplifier into the file that
 * the argument `air` names, and what it receives comes from there through everything else. The
 * file AIR.log gets a line for each setting and each burst's end.
 */
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <fstream>
#include <map>
#include <mutex>
#include <random>
#include <thread>

namespace {

using sample = std::complex<float>;
using strings = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Stream;

class virtual_radio : public SoapySDR::Device
{
public:
    explicit virtual_radio(const Kwargs& args) : d_args(args), d_air(args.at("air")) {}

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return "virtual"; }
    size_t getNumChannels(int way) const override { return way == SOAPY_SDR_TX ? 4 : 1; }
    strings getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }

    Stream* setupStream(int way,
                        const std::string&,
                        const std::vector<size_t>& channels,
                        const Kwargs&) override
    {
        if (way == SOAPY_SDR_TX)
            d_channels = std::max<size_t>(channels.size(), 1);
        return reinterpret_cast<Stream*>(this);
    }
    void closeStream(Stream*) override {}
    int activateStream(Stream*, int, long long, size_t) override { return 0; }
    int deactivateStream(Stream*, int, long long) override { return 0; }

    int writeStream(Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long time_ns,
                    long) override
    {
        const double saturation = number("saturation", 1e9);
        for (size_t channel = 0; channel < d_channels; ++channel) {
            const auto* in = static_cast<const sample*>(buffers[channel]);
            std::vector<sample> out(in, in + count);
            // Rapp's model, with a smoothness of 2.
            for (sample& x : out)
                x /= std::pow(1 + std::pow(std::abs(x) / saturation, 4), 0.25);
            std::ofstream(d_air + (channel ? std::to_string(channel) : ""),
                          std::ios::app | std::ios::binary)
                .write(reinterpret_cast<const char*>(out.data()), count * sizeof(sample));
        }
        if (flags & SOAPY_SDR_HAS_TIME)
            log("time", SOAPY_SDR_TX, std::to_string(time_ns));
        d_written += count;
        if (flags & SOAPY_SDR_END_BURST)
            log("end", SOAPY_SDR_TX, std::to_string(d_written));
        pause(count / getSampleRate(SOAPY_SDR_TX, 0));
        return count;
    }

    //! It waits for the transmitter, so a busy machine loses nothing. Only `overflow_at` does.
    int readStream(
        Stream*, void* const* buffers, size_t count, int& flags, long long& time_ns, long) override
    {
        const size_t overflow_at = number("overflow_at", 1e18);
        if (d_read == overflow_at) {
            d_read += number("overflow_len", 3000);
            return SOAPY_SDR_OVERFLOW;
        }
        if (d_read < overflow_at)
            count = std::min(count, overflow_at - d_read);

        const double step = 1 / (1 + number("ppm", 0) * 1e-6),
                     rate = getSampleRate(SOAPY_SDR_RX, 0);
        const double turn = 2 * M_PI * number("offset_hz", 0) / rate, wander = number("wander", 0);
        const float echo = number("echo", 0), noise = number("noise", 0) / std::sqrt(2.0);
        const float image = number("image", 0), dc = number("dc", 0);
        load_air();
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = std::llround(1e9 * (1000 + d_read / rate));
        size_t done = 0;
        for (; done < count && d_read * step + reach + 1 < d_sent.size(); ++done, ++d_read) {
            d_phase += wander * d_gaussian(d_random);
            sample x = sent_at(d_read * step) + sample(0, echo) * sent_at(d_read * step - 3);
            x *= sample(std::polar(0.5, turn * d_read + d_phase));
            x += noise * sample(d_gaussian(d_random), d_gaussian(d_random));
            static_cast<sample*>(buffers[0])[done] = x + image * std::conj(x) + dc;
        }
        if (done == 0)
            pause(0.005);
        return done > 0 ? static_cast<int>(done) : SOAPY_SDR_TIMEOUT;
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long timeout_us) override
    {
        pause(1e-6 * timeout_us);
        return SOAPY_SDR_TIMEOUT;
    }

    strings listAntennas(int, size_t) const override { return { "TX/RX", "RX2" }; }
    void setAntenna(int way, size_t, const std::string& name) override
    {
        log("antenna", way, name);
    }
    strings listClockSources() const override { return { "internal", "external" }; }
    void setClockSource(const std::string& name) override { log("clock", SOAPY_SDR_TX, name); }

    // The stock GRC blocks set these whether or not a device has them.
    bool hasFrequencyCorrection(int, size_t) const override { return true; }
    bool hasDCOffset(int, size_t) const override { return true; }
    bool hasDCOffsetMode(int, size_t) const override { return true; }
    bool hasIQBalance(int, size_t) const override { return true; }

    strings listGains(int, size_t) const override { return { "PGA" }; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return { 0, 60, 1 };
    }
    void setGain(int way, size_t, const std::string&, double db) override { set("gain", way, db); }
    double getGain(int way, size_t, const std::string&) const override
    {
        return get("gain", way, 0);
    }

    strings listFrequencies(int, size_t) const override { return { "RF", "BB" }; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        return { name == "RF" ? SoapySDR::Range(50e6, 6e9) : SoapySDR::Range(-10e6, 10e6) };
    }
    void setFrequency(int way, size_t, const std::string& name, double hz, const Kwargs&) override
    {
        const SoapySDR::Range range = getFrequencyRange(way, 0, name)[0];
        set(name, way, std::clamp(hz, range.minimum(), range.maximum()));
    }
    double getFrequency(int way, size_t, const std::string& name) const override
    {
        return get(name, way, 0);
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return { { 1e5, 2e7 } }; }
    void setSampleRate(int way, size_t, double hz) override
    {
        set("rate", way, 1e5 * std::round(hz / 1e5));
    }
    double getSampleRate(int way, size_t) const override { return get("rate", way, 1e6); }

private:
    static constexpr int reach = 10;

    static void pause(double seconds)
    {
        std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
    }

    double number(const char* key, double otherwise) const
    {
        return d_args.count(key) ? std::stod(d_args.at(key)) : otherwise;
    }

    void log(const std::string& name, int way, const std::string& value) const
    {
        std::ofstream(d_air + ".log", std::ios::app)
            << (way == SOAPY_SDR_TX ? "tx " : "rx ") + name + " " + value + "\n";
    }

    void set(const std::string& name, int way, double value)
    {
        const std::lock_guard lock(d_mutex);
        d_settings[{ name, way }] = value;
        log(name, way, std::to_string(std::llround(value)));
    }

    double get(const std::string& name, int way, double otherwise) const
    {
        const std::lock_guard lock(d_mutex);
        const auto found = d_settings.find({ name, way });
        return found == d_settings.end() ? otherwise : found->second;
    }

    void load_air()
    {
        std::ifstream file(d_air, std::ios::binary | std::ios::ate);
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
        const double fraction = time - whole, sine = std::sin(M_PI * fraction) / M_PI;
        sample sum;
        for (long k = std::max<long>(1 - reach, -whole); k <= reach; ++k) {
            const double t = fraction - k, window = 1 - t * t / (reach * reach);
            const double sinc = t == 0 ? 1 : (k % 2 ? -sine : sine) / t;
            sum += d_sent[whole + k] * float(sinc * window * window * window * window);
        }
        return sum;
    }

    const Kwargs d_args;
    const std::string d_air;
    mutable std::mutex d_mutex;
    std::map<std::pair<std::string, int>, double> d_settings;
    size_t d_channels = 1;
    size_t d_written = 0;
    size_t d_read = 0;
    std::vector<sample> d_sent;
    double d_phase = 1;
    std::mt19937 d_random;
    std::normal_distribution<float> d_gaussian;
};

const SoapySDR::Registry registration(
    "virtual",
    [](const Kwargs& args) {
        return args.count("air") ? SoapySDR::KwargsList{ args } : SoapySDR::KwargsList{};
    },
    [](const Kwargs& args) -> SoapySDR::Device* { return new virtual_radio(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
