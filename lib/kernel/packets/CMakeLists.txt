# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(gnuradio-declip PRIVATE
    estimation/channel_estimator.cc
    estimation/channel_basis.cc
    estimation/channel_fit.cc
    estimation/motion_filter.cc
    estimation/noise_estimator.cc
    ../../simd/subspace.cc
    repair/impulse_fit.cc
    repair/step_fit.cc
    tracking/spur_canceller.cc
    symbol_follower.cc
    symbol_repair.cc
    model_choice.cc
    known_step.cc
    field_receiver.cc
    frame_decoder.cc
    frame_learner.cc
    frame_report.cc
    frame_state.cc
    packet_engine.cc
    tracking/frame_tracker.cc
    tracking/symbol_demodulator.cc
)
add_subdirectory(samples)
add_subdirectory(sync)
