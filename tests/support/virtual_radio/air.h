// SPDX-License-Identifier: GPL-3.0-or-later
// What the parts of the virtual radio share: its arguments, and the files that stand for the air.
#pragma once

#include <SoapySDR/Types.hpp>

#include <chrono>
#include <complex>
#include <fstream>

using sample = std::complex<float>;

inline double now_s()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

//! Rounds as a converter of so many bits does, whose full scale is 1.
inline sample quantised(sample x, int bits)
{
    const float steps = 1 << (bits - 1);
    return sample(std::rint(x.real() * steps), std::rint(x.imag() * steps)) / steps;
}

//! The device's arguments. The argument `air` names the file that holds the transmitted samples.
struct air {
    SoapySDR::Kwargs args;

    std::string path(size_t channel = 0) const
    {
        return args.at("air") + (channel ? std::to_string(channel) : "");
    }

    double number(const char* key, double otherwise) const
    {
        return args.count(key) ? std::stod(args.at(key)) : otherwise;
    }

    bool fails(const char* where) const { return args.count("fail") && args.at("fail") == where; }

    void log(const std::string& line) const
    {
        std::ofstream(path() + ".log", std::ios::app) << line + "\n";
    }
};
