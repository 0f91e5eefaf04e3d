// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/cnc/single_amplifier_loop.h"

namespace gr::declip::kernel {
namespace {

/*!
 * Decision-aided reconstruction (Kim and Stuber; Sun and Ochiai, eq. 18). It mends the symbol in
 * time. With x the samples that the decisions would give, r the received samples over the
 * amplifier's small-signal gain, and A its saturation amplitude, the next estimate is the DFT of
 *
 *     x[n] where |x[n]| > A, since the amplifier has cut those peaks off
 *     r[n] elsewhere
 */
class dar_canceller final : public single_amplifier_loop
{
public:
    explicit dar_canceller(const canceller_settings& settings)
        : single_amplifier_loop(settings, result_scale::weight),
          d_amplifier(settings.model.amplifier),
          d_received_samples(d_model.samples())
    {
    }

private:
    void cancel_distortion(bool is_first) override
    {
        // The level is read anew, because a receiver that finds the drive moves it.
        const amplifier::saturation_level saturation = *d_amplifier->saturation();
        if (is_first)
            simd::scale(d_model.modulate_unweighted(d_received),
                        gr_complex(1.0 / saturation.gain),
                        d_received_samples,
                        d_model.samples());
        const planar samples = d_model.modulate(d_decisions);
        simd::keep_peaks(samples, d_received_samples, saturation.amplitude, d_model.samples());
        d_model.demodulate(samples);
        d_model.extract(samples, d_estimate);
        simd::multiply(d_estimate, d_inverse, d_estimate, d_buffer_len);
    }

    const amplifier::sptr d_amplifier;
    simd::buffer d_received_samples;
};

} // namespace

std::unique_ptr<canceller> make_dar(const canceller_settings& settings)
{
    return std::make_unique<dar_canceller>(settings);
}

} // namespace gr::declip::kernel
