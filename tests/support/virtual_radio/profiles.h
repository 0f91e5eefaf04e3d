// SPDX-License-Identifier: GPL-3.0-or-later
// The figures and habits of real drivers, as read in their source. docs/radios.md has a table.
#pragma once

#include <SoapySDR/Types.hpp>

#include <array>
#include <map>

//! Indexed by SOAPY_SDR_TX and SOAPY_SDR_RX.
template <class T>
using each_way = std::array<T, 2>;

//! What readStreamStatus reports.
enum class status_reports { unsupported, underflows, underflows_and_acks };
//! What becomes of the tuning argument OFFSET. Where it is refused there is no digital mixer.
enum class lo_offset { refused, ignored, obeyed };

//! One device's limits and habits. The defaults describe a forgiving radio.
struct profile {
    size_t queue = 8192;           //!< Samples that the transmitter takes ahead of the air.
    size_t buffer = 1;             //!< It sends only whole buffers of this many samples,
    bool end_burst_flushes = true; //!< unless END_BURST pushes out the last, partial one.
    bool keeps_playing = true;     //!< Whether the queue outlasts deactivateStream.
    //! Whether the driver reports an underflow as its stream starts with an empty queue.
    bool starts_with_underflow = false;
    status_reports status = status_reports::underflows_and_acks;
    bool reports_overflows = true;
    bool has_time = true;
    bool is_full_duplex = true;
    size_t tx_channels = 1;
    int converter_bits = 24;
    each_way<std::vector<std::string>> antennas{ { { "TX/RX", "RX2" }, { "TX/RX", "RX2" } } };
    each_way<SoapySDR::Range> gains{ { { 0, 60, 1 }, { 0, 60, 1 } } }; //!< It truncates to a step.
    SoapySDR::Range frequencies{ 50e6, 6e9 };
    SoapySDR::RangeList rates{ { 1e5, 2e7 } };
    each_way<SoapySDR::RangeList> bandwidths; //!< It refuses others, except 0.
    lo_offset offset = lo_offset::obeyed;
    bool removes_dc = true;       //!< When receiving.
    bool has_lock_sensor = false; //!< With one, the LO takes a while to lock.
    std::vector<std::string> clock_sources{ "internal", "external" };
};

inline SoapySDR::RangeList megahertz(std::initializer_list<double> values)
{
    SoapySDR::RangeList ranges;
    for (const double value : values)
        ranges.emplace_back(1e6 * value, 1e6 * value);
    return ranges;
}

//! A forgiving radio, with four channels for the array example.
inline profile plain()
{
    profile p;
    p.tx_channels = 4;
    return p;
}

inline profile hackrf()
{
    profile p;
    p.buffer = 131072;
    p.queue = 15 * p.buffer;
    p.end_burst_flushes = p.keeps_playing = p.has_time = p.is_full_duplex = p.removes_dc = false;
    p.starts_with_underflow = true;
    p.status = status_reports::underflows;
    p.converter_bits = 8;
    p.antennas = { { { "TX/RX" }, { "TX/RX" } } };
    p.gains = { { { 0, 61, 1 }, { 0, 116, 8 } } };
    p.frequencies = { 0, 7.25e9 };
    p.rates.clear();
    for (double rate = 1e6; rate <= 20e6; rate += 1e6)
        p.rates.emplace_back(rate, rate);
    p.bandwidths.fill(
        megahertz({ 1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28 }));
    p.offset = lo_offset::refused;
    p.clock_sources.clear();
    return p;
}

inline profile lime()
{
    profile p;
    p.queue = 4194304;
    p.buffer = 1020;
    p.keeps_playing = p.reports_overflows = false;
    p.status = status_reports::underflows;
    p.converter_bits = 12;
    p.antennas = { { { "NONE", "BAND1", "BAND2" }, { "NONE", "LNAH", "LNAL", "LNAW" } } };
    p.gains = { { { -12, 64, 1 }, { -12, 61, 1 } } };
    p.frequencies = { 30e6, 3.8e9 };
    p.bandwidths = { { { { 5e6, 130e6 } }, { { 1.4e6, 130e6 } } } };
    p.offset = lo_offset::ignored;
    p.has_lock_sensor = true;
    return p;
}

inline profile pluto()
{
    profile p;
    p.buffer = 4096;
    p.queue = 4 * p.buffer;
    p.keeps_playing = p.reports_overflows = p.has_time = p.removes_dc = false;
    p.status = status_reports::unsupported;
    p.converter_bits = 12;
    p.antennas = { { { "A" }, { "A_BALANCED" } } };
    p.gains = { { { 0, 89, 1 }, { 0, 73, 1 } } };
    p.frequencies = { 70e6, 6e9 };
    p.bandwidths.fill(megahertz({ 0.2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 }));
    p.offset = lo_offset::refused;
    p.clock_sources.clear();
    return p;
}

//! An N2x0's buffer, with a B2xx's gains and filter. UHD reaches it through its Soapy support.
inline profile usrp()
{
    profile p;
    p.queue = 262144;
    p.converter_bits = 12;
    p.antennas = { { { "TX/RX" }, { "RX2", "TX/RX" } } };
    p.gains = { { { 0, 89.75, 0.25 }, { 0, 76, 1 } } };
    p.bandwidths.fill({ { 0.2e6, 56e6 } });
    p.has_lock_sensor = true;
    return p;
}

//! By the name of the driver.
inline const std::map<std::string, profile> profiles{ { "virtual", plain() },
                                                      { "virtual_hackrf", hackrf() },
                                                      { "virtual_lime", lime() },
                                                      { "virtual_pluto", pluto() },
                                                      { "virtual_usrp", usrp() } };
