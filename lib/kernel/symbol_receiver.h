// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/distortion_model.h"
#include "kernel/equalizer.h"
#include "kernel/snapshots.h"
#include "kernel/weight_estimator.h"

namespace gr::declip::kernel {

//! What a receiver works out once and its threads then share.
struct receiver_tables {
    receiver_tables(const receiver_settings& settings, const distortion_model& model);

    slicer decisions;
    simd::buffer weights;
    simd::buffer inverse_bussgang; //!< 1 / (weight * Bussgang gain); 0 where nothing is sent.
    simd::buffer inverse_weights;
    std::vector<size_t> pilot_slots;
    std::vector<size_t> silent_slots; //!< Carriers with no weight or no gain.
    std::optional<compression_curve> compression;
};

//! One thread's receiver: the iteration over one symbol, and its working memory.
class symbol_receiver
{
public:
    symbol_receiver(const receiver_settings& settings, const receiver_tables& tables);

    //! Null for none.
    void set_channel(const gr_complex* taps) { d_equalizer.set_channel(taps); }

    //! Returns the number of iterations that it ran.
    int receive(const gr_complex* in, snapshots out, uint64_t symbol);

private:
    void start(const gr_complex* in);
    bool decide(const std::vector<gr_complex>& pilots);
    void cancel();
    void reconstruct(bool first);
    bool estimate_weights(bool compressed);
    void adopt_weights();
    void clear_erased(simd::buffer& values) const;

    const receiver_settings& d_settings;
    const receiver_tables& d_tables;
    distortion_model d_model;
    size_t d_slots;
    equalizer d_equalizer;
    std::optional<weight_estimator> d_estimator;

    simd::buffer d_received;
    simd::buffer d_estimate;
    simd::buffer d_decisions;
    simd::buffer d_earlier_decisions;
    simd::buffer d_inverse; //!< From an iteration's result to the constellation's scale.
    simd::buffer d_scratch;
    simd::buffer d_received_samples; //!< DAR only.
};

} // namespace gr::declip::kernel
