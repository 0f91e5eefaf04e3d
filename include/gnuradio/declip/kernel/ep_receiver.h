// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/distortion_settings.h>

namespace gr::declip::kernel {

struct ep_settings {
    distortion_settings link;       //!< One round through a memoryless amplifier.
    std::vector<gr_complex> points; //!< In label order; a power of two of them.
    int iterations = 12;
    //! On a carrier, before equalisation. Without it each symbol estimates its own.
    std::optional<double> noise_variance = std::nullopt;
    int threads = 1;
};

//! Expectation propagation, which uses the signal that the distortion carries.
class DECLIP_API ep_receiver
{
public:
    explicit ep_receiver(ep_settings settings);
    ~ep_receiver();

    const ep_settings& settings() const { return d_settings; }

    //! What else a call can give for each symbol, after the last of its rounds. Either may be null.
    struct extras {
        float* llrs;            //!< ln(P(1) / P(0)) for each bit of the data carriers.
        float* noise_variances; //!< As given, or as estimated.
    };

    //! The arguments and the result are those of receiver::process().
    size_t process(const gr_complex* in,
                   gr_complex* out,
                   size_t symbols,
                   uint64_t first_symbol = 0,
                   const gr_complex* const* channels = nullptr,
                   extras more = {});

    //! And of receiver::trace().
    size_t trace(const gr_complex* in,
                 gr_complex* out,
                 size_t symbols,
                 const std::vector<int>& counts,
                 uint64_t first_symbol = 0,
                 const gr_complex* const* channels = nullptr,
                 extras more = {});

private:
    struct state;
    ep_settings d_settings;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel
