// SPDX-License-Identifier: GPL-3.0-or-later
/*
 * SoapySDR drivers for the tests, one for each profile. What they transmit goes into the file that
 * the argument `air`, or else the environment's VIRTUAL_AIR, names, and what they receive comes
 * from there. The file AIR.log gets a line for each setting and each event.
 *
 * The argument `fail` breaks one thing: `setup` or `activate` of a stream, the `lock` of the LO or
 * of the `reference`, or, after `fail_at` samples, the `stream` with an error or by a `stall`.
 */
#include "receiver.h"
#include "transmitter.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <list>
#include <thread>

namespace {

using strings = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;

void pause_briefly() { std::this_thread::sleep_for(std::chrono::milliseconds(1)); }

class virtual_radio : public SoapySDR::Device
{
public:
    virtual_radio(const Kwargs& args, const profile& profile) : d_air{ args }, d_profile(profile)
    {
        for (const int way : { SOAPY_SDR_TX, SOAPY_SDR_RX })
            d_antennas[way] = profile.antennas[way].front();
    }

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return "virtual"; }
    size_t getNumChannels(int way) const override
    {
        return way == SOAPY_SDR_TX ? d_profile.tx_channels : 1;
    }
    bool getFullDuplex(int, size_t) const override { return d_profile.is_full_duplex; }
    strings getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }

    Stream* setupStream(int way,
                        const std::string&,
                        const std::vector<size_t>& channels,
                        const Kwargs&) override
    {
        if (d_air.fails("setup"))
            throw std::runtime_error("Unable to create buffer!\n");
        if (way == SOAPY_SDR_RX)
            return reinterpret_cast<Stream*>(&d_receiver);
        d_transmitter.open(std::max<size_t>(channels.size(), 1), getSampleRate(way, 0));
        return reinterpret_cast<Stream*>(&d_transmitter);
    }
    int activateStream(Stream* stream, int, long long, size_t) override
    {
        const int way = way_of(stream);
        if (!is_locked(way))
            log(way, "started unlocked");
        if (d_antennas[way] == "NONE")
            log(way, "started without an antenna");
        d_is_active[way] = !d_air.fails("activate");
        return d_is_active[way] ? 0 : SOAPY_SDR_STREAM_ERROR;
    }
    int deactivateStream(Stream* stream, int, long long) override
    {
        d_is_active[way_of(stream)] = false;
        if (way_of(stream) == SOAPY_SDR_TX && !d_profile.keeps_playing)
            d_transmitter.drop();
        return 0;
    }
    void closeStream(Stream* stream) override
    {
        if (way_of(stream) == SOAPY_SDR_TX)
            d_transmitter.drop();
        log(way_of(stream), "closed");
    }

    int writeStream(Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long time_ns,
                    long timeout_us) override
    {
        const bool is_broken = d_taken >= d_air.number("fail_at", 0);
        if (!d_is_active[SOAPY_SDR_TX] || (is_broken && d_air.fails("stream")))
            return SOAPY_SDR_STREAM_ERROR;
        const bool is_stalled = is_broken && d_air.fails("stall");
        for (const double end_s = now_s() + 1e-6 * timeout_us; now_s() < end_s; pause_briefly()) {
            const bool ends_burst = flags & SOAPY_SDR_END_BURST;
            if (const int taken =
                    is_stalled ? 0 : d_transmitter.write(buffers, count, ends_burst)) {
                if (flags & SOAPY_SDR_HAS_TIME)
                    log(SOAPY_SDR_TX, "time " + std::to_string(time_ns));
                d_taken += taken;
                return taken;
            }
        }
        return SOAPY_SDR_TIMEOUT;
    }

    int readStream(Stream*,
                   void* const* buffers,
                   size_t count,
                   int& flags,
                   long long& time_ns,
                   long timeout_us) override
    {
        const bool is_broken = d_receiver.position() >= d_air.number("fail_at", 0);
        if (is_broken && d_air.fails("stream"))
            return SOAPY_SDR_STREAM_ERROR;
        const bool is_running = d_is_active[SOAPY_SDR_RX] && !(is_broken && d_air.fails("stall"));
        auto* out = static_cast<sample*>(buffers[0]);
        const double rate_hz = getSampleRate(SOAPY_SDR_RX, 0);
        for (const double end_s = now_s() + 1e-6 * timeout_us; now_s() < end_s; pause_briefly()) {
            d_transmitter.play();
            if (const int done =
                    is_running ? d_receiver.read(out, count, rate_hz, flags, time_ns) : 0)
                return done;
        }
        return SOAPY_SDR_TIMEOUT;
    }

    int readStreamStatus(Stream*, size_t&, int& flags, long long&, long timeout_us) override
    {
        if (d_profile.status == status_reports::unsupported)
            return SOAPY_SDR_NOT_SUPPORTED;
        for (const double end_s = now_s() + 1e-6 * timeout_us; now_s() < end_s; pause_briefly())
            if (const std::optional<int> event = d_transmitter.next_event()) {
                flags = *event ? 0 : SOAPY_SDR_END_BURST;
                if (flags)
                    log(SOAPY_SDR_TX, "acknowledged");
                return *event;
            }
        return SOAPY_SDR_TIMEOUT;
    }

    strings listAntennas(int way, size_t) const override { return d_profile.antennas[way]; }
    std::string getAntenna(int way, size_t) const override { return d_antennas[way]; }
    void setAntenna(int way, size_t, const std::string& name) override
    {
        log(way, "antenna " + (d_antennas[way] = name));
    }
    strings listClockSources() const override { return d_profile.clock_sources; }
    void setClockSource(const std::string& name) override { log(SOAPY_SDR_TX, "clock " + name); }

    bool hasDCOffsetMode(int way, size_t) const override
    {
        return d_profile.removes_dc && way == SOAPY_SDR_RX;
    }

    strings listGains(int, size_t) const override { return { "PGA" }; }
    Range getGainRange(int way, size_t, const std::string&) const override
    {
        return d_profile.gains[way];
    }
    void setGain(int way, size_t, const std::string&, double db) override
    {
        const double step = d_profile.gains[way].step();
        set(way, "gain", step * std::floor(db / step));
    }
    double getGain(int way, size_t, const std::string&) const override
    {
        return get(way, "gain", 0);
    }
    double getGain(int way, size_t) const override { return get(way, "gain", 0); }
    void setGain(int way, size_t channel, double db) override { setGain(way, channel, "PGA", db); }
    Range getGainRange(int way, size_t) const override { return d_profile.gains[way]; }

    strings listFrequencies(int, size_t) const override
    {
        return d_profile.offset == lo_offset::refused ? strings{ "RF" } : strings{ "RF", "BB" };
    }
    SoapySDR::ArgInfoList getFrequencyArgsInfo(int way, size_t channel) const override
    {
        return d_profile.offset == lo_offset::refused ? SoapySDR::ArgInfoList{}
                                                      : Device::getFrequencyArgsInfo(way, channel);
    }
    RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        return { name == "RF" ? d_profile.frequencies : Range(-10e6, 10e6) };
    }
    void setFrequency(int way, size_t channel, double hz, const Kwargs& args) override
    {
        Device::setFrequency(
            way, channel, hz, d_profile.offset == lo_offset::obeyed ? args : Kwargs{});
    }
    void setFrequency(int way, size_t, const std::string& name, double hz, const Kwargs&) override
    {
        const Range range = getFrequencyRange(way, 0, name)[0];
        set(way, name, std::clamp(hz, range.minimum(), range.maximum()));
        d_tuned_s[way] = now_s();
    }
    double getFrequency(int way, size_t, const std::string& name) const override
    {
        return get(way, name, 0);
    }

    strings listSensors(int, size_t) const override
    {
        return d_profile.has_lock_sensor ? strings{ "lo_locked" } : strings{};
    }
    SoapySDR::ArgInfo getSensorInfo(int, size_t, const std::string& key) const override
    {
        return getSensorInfo(key);
    }
    std::string readSensor(int way, size_t, const std::string&) const override
    {
        return is_locked(way) ? "true" : "false";
    }
    strings listSensors() const override
    {
        return d_profile.has_lock_sensor ? strings{ "ref_locked" } : strings{};
    }
    SoapySDR::ArgInfo getSensorInfo(const std::string& key) const override
    {
        SoapySDR::ArgInfo info;
        info.key = info.name = key;
        info.type = SoapySDR::ArgInfo::BOOL;
        return info;
    }
    std::string readSensor(const std::string&) const override
    {
        return d_air.fails("reference") ? "false" : "true";
    }

    RangeList getSampleRateRange(int, size_t) const override { return d_profile.rates; }
    void setSampleRate(int way, size_t, double hz) override
    {
        set(way, "rate", 1e5 * std::round(hz / 1e5));
    }
    double getSampleRate(int way, size_t) const override { return get(way, "rate", 1e6); }

    RangeList getBandwidthRange(int way, size_t) const override
    {
        return d_profile.bandwidths[way];
    }
    //! Like Pluto's driver, it takes 0 for the narrowest filter.
    void setBandwidth(int way, size_t, double hz) override
    {
        const RangeList& ranges = d_profile.bandwidths[way];
        const auto holds = [&](Range r) { return r.minimum() <= hz && hz <= r.maximum(); };
        if (ranges.empty())
            return;
        if (hz != 0 && std::none_of(ranges.begin(), ranges.end(), holds))
            throw std::runtime_error("setBandwidth() failed");
        set(way, "bandwidth", std::max(hz, ranges.front().minimum()));
    }
    double getBandwidth(int way, size_t) const override { return get(way, "bandwidth", 0); }

private:
    static constexpr double lock_s = 0.15;

    int way_of(const void* stream) const
    {
        return stream == &d_transmitter ? SOAPY_SDR_TX : SOAPY_SDR_RX;
    }

    bool is_locked(int way) const
    {
        return !d_profile.has_lock_sensor ||
               (!d_air.fails("lock") && now_s() > d_tuned_s[way] + lock_s);
    }

    void log(int way, const std::string& line) const
    {
        d_air.log((way == SOAPY_SDR_TX ? "tx " : "rx ") + line);
    }

    void set(int way, const std::string& name, double value)
    {
        const std::lock_guard lock(d_mutex);
        d_settings[{ name, way }] = value;
        char text[32];
        std::snprintf(text, sizeof text, " %.12g", value);
        log(way, name + text);
    }

    double get(int way, const std::string& name, double otherwise) const
    {
        const std::lock_guard lock(d_mutex);
        const auto found = d_settings.find({ name, way });
        return found == d_settings.end() ? otherwise : found->second;
    }

    const air d_air;
    const profile& d_profile;
    transmitter d_transmitter{ d_air, d_profile };
    receiver d_receiver{ d_air, d_profile };
    mutable std::mutex d_mutex;
    std::map<std::pair<std::string, int>, double> d_settings;
    each_way<std::string> d_antennas;
    each_way<double> d_tuned_s{};
    each_way<bool> d_is_active{};
    size_t d_taken = 0;
};

SoapySDR::KwargsList find(const Kwargs& given)
{
    Kwargs args = given;
    if (const char* path = std::getenv("VIRTUAL_AIR"))
        args.emplace("air", path);
    return args.count("air") && args.count("driver") ? SoapySDR::KwargsList{ args }
                                                     : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Kwargs& args)
{
    return new virtual_radio(args, profiles.at(args.at("driver")));
}

const auto registrations = [] {
    std::list<SoapySDR::Registry> entries;
    for (const auto& [name, profile] : profiles)
        entries.emplace_back(name, find, make, SOAPY_SDR_ABI_VERSION);
    return entries;
}();

} // namespace
