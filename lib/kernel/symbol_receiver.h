// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/cancellation_loop.h"
#include "kernel/distortion_model.h"
#include "kernel/equalizer.h"
#include "kernel/weight_estimator.h"

#include <utility>

namespace gr::declip::kernel {

//! What a receiver works out once and its threads then share.
struct receiver_tables {
    receiver_tables(const receiver_settings& settings, const distortion_model& model);

    carrier_layout layout;
    slicer decisions;
    simd::buffer weights;
    simd::buffer inverse_bussgang; //!< 1 / (weight * Bussgang gain); 0 where nothing is sent.
    simd::buffer inverse_weights;
    std::vector<size_t> silent_slots; //!< Carriers with no weight or no gain.
    std::optional<compression_curve> compression;
};

//! One thread's CNC or DAR receiver for a single amplifier.
class symbol_receiver : public cancellation_loop
{
public:
    symbol_receiver(const receiver_settings& settings, const receiver_tables& tables);

    //! Null for none. The same pointer as before is taken to hold the same taps.
    void set_channel(const gr_complex* taps)
    {
        if (taps != std::exchange(d_taps, taps))
            d_equalizer.set_channel(taps);
    }

private:
    void start() override;
    bool refine(bool first) override;
    void clear_erased(simd::buffer& values) const override;
    void cancel();
    void reconstruct(bool first);
    bool estimate_weights(bool compressed);
    void adopt_weights();

    const receiver_settings& d_settings;
    const receiver_tables& d_tables;
    distortion_model d_model;
    const gr_complex* d_taps = nullptr;
    equalizer d_equalizer;
    std::optional<weight_estimator> d_estimator;

    simd::buffer d_inverse; //!< From an iteration's result to the constellation's scale.
    simd::buffer d_scratch;
    simd::buffer d_received_samples; //!< DAR only.
};

} // namespace gr::declip::kernel
