# SPDX-License-Identifier: GPL-3.0-or-later
add_library(gnuradio-declip SHARED
    simd/arithmetic.cc
    simd/envelope.cc
    simd/fftw_plan.cc
    simd/front_end.cc
    simd/index_search.cc
    simd/lane_transform.cc
    simd/lanes.cc
    simd/linearize.cc
    simd/lock.cc
    simd/noise.cc
    simd/parity_checks.cc
    simd/products.cc
    simd/quantize.cc
    simd/scrambled_transform.cc
    simd/soft.cc
    simd/statistics.cc
    simd/subspace.cc
    simd/target.cc
    simd/transform.cc
    simd/unfolded.cc
    simd/unfolded_gradient.cc
    simd/unfolded_search.cc
    simd/variances.cc
    simd/weighted.cc

    kernel/amplifiers/amplifier_learner.cc
    kernel/amplifiers/amplifier_stream.cc
    kernel/amplifiers/learned_amplifier.cc
    kernel/amplifiers/polynomial_amplifiers.cc
    kernel/amplifiers/saturating_amplifiers.cc
    kernel/amplifiers/saturation.cc
    kernel/amplifiers/table_amplifier.cc
    kernel/amplifiers/transmit_chain.cc
    kernel/amplifiers/transmitter_model.cc
    kernel/channels/multipath_channel.cc
    kernel/coding/base_graphs.cc
    kernel/coding/bit_placement.cc
    kernel/coding/coded_mapper.cc
    kernel/coding/interleaved_code.cc
    kernel/coding/layered_decoder.cc
    kernel/coding/ldpc_code.cc
    kernel/coding/ldpc_decoder.cc
    kernel/coding/ldpc_encoder.cc
    kernel/coding/llr_scale.cc
    kernel/coding/soft_demapper.cc
    kernel/coding/transport_block.cc
    kernel/coding/transport_decoder.cc
    kernel/core/amplifier.cc
    kernel/core/carrier_grid.cc
    kernel/core/carrier_layout.cc
    kernel/core/clip_filter.cc
    kernel/core/constellation.cc
    kernel/core/distortion_model.cc
    kernel/core/equalizer.cc
    kernel/core/frame_layout.cc
    kernel/core/grid_mapper.cc
    kernel/core/labels.cc
    kernel/core/link_gain.cc
    kernel/core/slicer.cc
    kernel/core/soft_slicer.cc
    kernel/core/symbol_mapper.cc
    kernel/core/thread_team.cc
    kernel/formats/burst/burst_demodulator.cc
    kernel/formats/burst/burst_frame.cc
    kernel/formats/burst/burst_modulator.cc
    kernel/formats/burst/header_code.cc
    kernel/formats/burst/pilot_pattern.cc
    kernel/formats/stock_ofdm/stock_allocation.cc
    kernel/formats/stock_ofdm/stock_demodulator.cc
    kernel/formats/stock_ofdm/stock_frame.cc
    kernel/framing/frame_modulator.cc
    kernel/framing/packet_check.cc
    kernel/meters/error_counter.cc
    kernel/meters/error_meters.cc
    kernel/meters/meter.cc
    kernel/meters/signal_meters.cc
    kernel/mimo/antenna_groups.cc
    kernel/mimo/array_model.cc
    kernel/mimo/array_settings.cc
    kernel/mimo/array_transmitter.cc
    kernel/oam/channel.cc
    kernel/oam/equalizer.cc
    kernel/oam/estimator.cc
    kernel/oam/index_decider.cc
    kernel/oam/index_detector.cc
    kernel/oam/index_scheme.cc
    kernel/oam/metric_search.cc
    kernel/oam/mode_transform.cc
    kernel/oam/unfolded_model.cc
    kernel/oam/unfolded_network.cc
    kernel/oam/unfolded_receiver.cc
    kernel/ofdm/carrier_dft.cc
    kernel/ofdm/ofdm.cc
    kernel/packets/estimation/channel_basis.cc
    kernel/packets/estimation/channel_estimator.cc
    kernel/packets/estimation/channel_fit.cc
    kernel/packets/estimation/motion_filter.cc
    kernel/packets/estimation/noise_estimator.cc
    kernel/packets/field_receiver.cc
    kernel/packets/frame_decoder.cc
    kernel/packets/frame_learner.cc
    kernel/packets/frame_report.cc
    kernel/packets/frame_state.cc
    kernel/packets/frame_training.cc
    kernel/packets/known_step.cc
    kernel/packets/model_choice.cc
    kernel/packets/packet_engine.cc
    kernel/packets/repair/impulse_fit.cc
    kernel/packets/repair/step_fit.cc
    kernel/packets/samples/frame_samples.cc
    kernel/packets/samples/leakage_estimator.cc
    kernel/packets/samples/level_meter.cc
    kernel/packets/samples/occupied_band.cc
    kernel/packets/samples/out_of_band_meter.cc
    kernel/packets/samples/sample_window.cc
    kernel/packets/symbol_follower.cc
    kernel/packets/symbol_repair.cc
    kernel/packets/sync/band_spectrum.cc
    kernel/packets/sync/excised_detector.cc
    kernel/packets/sync/exciser.cc
    kernel/packets/sync/frame_acquisition.cc
    kernel/packets/sync/frame_detector.cc
    kernel/packets/sync/interference_monitor.cc
    kernel/packets/sync/offset_search.cc
    kernel/packets/sync/path_finder.cc
    kernel/packets/sync/preamble_synchroniser.cc
    kernel/packets/tracking/frame_tracker.cc
    kernel/packets/tracking/spur_canceller.cc
    kernel/packets/tracking/symbol_demodulator.cc
    kernel/receivers/adaptive/adaptive_loop.cc
    kernel/receivers/adaptive/constellation_pool.cc
    kernel/receivers/adaptive/copied_distortion.cc
    kernel/receivers/adaptive/curve_fit.cc
    kernel/receivers/adaptive/drive_fit.cc
    kernel/receivers/adaptive/element_weights.cc
    kernel/receivers/adaptive/evidence.cc
    kernel/receivers/adaptive/frame_canceller.cc
    kernel/receivers/adaptive/lock_history.cc
    kernel/receivers/adaptive/lock_meter.cc
    kernel/receivers/adaptive/model_learner.cc
    kernel/receivers/adaptive/residual_gains.cc
    kernel/receivers/adaptive/soft_bits.cc
    kernel/receivers/adaptive/symbol_receiver.cc
    kernel/receivers/array_path.cc
    kernel/receivers/cancellation_loop.cc
    kernel/receivers/canceller.cc
    kernel/receivers/cnc/cnc.cc
    kernel/receivers/cnc/gain_search.cc
    kernel/receivers/cnc/single_amplifier_loop.cc
    kernel/receivers/cnc/weight_estimator.cc
    kernel/receivers/coded/coded_canceller.cc
    kernel/receivers/coded/coded_receiver.cc
    kernel/receivers/coded/llr_planes.cc
    kernel/receivers/coded/soft_canceller.cc
    kernel/receivers/dar/dar.cc
    kernel/receivers/ep/amplifier_statistics.cc
    kernel/receivers/ep/ep_canceller.cc
    kernel/receivers/ep/ep_tables.cc
    kernel/receivers/ep/error_estimator.cc
    kernel/receivers/ep/linearized_link.cc
    kernel/receivers/ep/receiver.cc
    kernel/receivers/grid_receiver.cc
    kernel/receivers/grid_slicer.cc
    kernel/receivers/hoc/model.cc
    kernel/receivers/hoc/receiver.cc
    kernel/receivers/mcnc/mcnc_receiver.cc
    kernel/receivers/misfit/assumed_model.cc
    kernel/receivers/misfit/blind_tests.cc
    kernel/receivers/misfit/link_replica.cc
    kernel/receivers/misfit/misfit.cc
    kernel/receivers/misfit/misfit_monitor.cc
    kernel/receivers/misfit/model_search.cc
    kernel/receivers/misfit/pilot_tests.cc
    kernel/receivers/named_receiver.cc
    kernel/receivers/receiver.cc
    kernel/receivers/residual_demapper.cc
    kernel/receivers/residual_distortion.cc
    kernel/receivers/table.cc

    blocks/amplifiers/amplifier_cc.cc
    blocks/channels/multipath_channel_vcvc.cc
    blocks/coding/coded_mapper_bvc.cc
    blocks/coding/fec_api.cc
    blocks/coding/soft_demapper_vcf.cc
    blocks/core/channel_schedule.cc
    blocks/core/clip_filter_vcvc.cc
    blocks/core/messages.cc
    blocks/core/symbol_mapping.cc
    blocks/formats/burst/burst_sink.cc
    blocks/formats/burst/burst_source.cc
    blocks/formats/burst/frame_queue.cc
    blocks/formats/stock_ofdm/stock_ofdm_receiver_cb.cc
    blocks/meters/meters.cc
    blocks/mimo/array_clip_filter_vcvc.cc
    blocks/mimo/link_schedule.cc
    blocks/oam/frames.cc
    blocks/oam/index_modulation.cc
    blocks/oam/propagation.cc
    blocks/oam/unfolded_cnc_vcvc.cc
    blocks/ofdm/ofdm.cc
    blocks/receivers/canceller_vcvc.cc
    blocks/receivers/coded_receiver_vcb.cc
    blocks/receivers/ep_receiver_vcvc.cc
    blocks/receivers/hoc_receiver_vcvc.cc
    blocks/receivers/mcnc_receiver_vcvc.cc
    blocks/receivers/receivers.cc
)

# Most of a block's compile time goes into GNU Radio's headers, so several are compiled as one file.
get_target_property(apart gnuradio-declip SOURCES)
list(FILTER apart EXCLUDE REGEX "^blocks/")
set_source_files_properties(${apart} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(gnuradio-declip PROPERTIES UNITY_BUILD ${ENABLE_UNITY} UNITY_BUILD_BATCH_SIZE 7)

find_path(FFTW3F_HEADERS fftw3.h REQUIRED)
find_library(FFTW3F_LIBRARY fftw3f REQUIRED)
find_library(FFTW3F_THREADS_LIBRARY fftw3f_threads REQUIRED)

target_include_directories(gnuradio-declip
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${FFTW3F_HEADERS})
target_link_libraries(gnuradio-declip
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-digital gnuradio::gnuradio-fec
    PRIVATE gnuradio::gnuradio-fft hwy::hwy Threads::Threads
            ${FFTW3F_THREADS_LIBRARY} ${FFTW3F_LIBRARY})
target_compile_features(gnuradio-declip PUBLIC cxx_std_17)
# Our kernels keep vectors in structs, which the sizeless types of SVE and RVV do not allow.
set(unused_targets "HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
# Later versions of Highway add variants of AVX-512 and NEON for half precision and cryptography.
# We use none of that, and each would compile every kernel again. A better target has a lower bit,
# and Arm's bits start at 15.
if(hwy_VERSION VERSION_GREATER 1.0.3)
    string(APPEND unused_targets "|(HWY_AVX3-1)|(HWY_NEON-0x8000)")
endif()
target_compile_definitions(gnuradio-declip PRIVATE "HWY_DISABLED_TARGETS=(${unused_targets})")
# Highway compiles NEON with this, and GCC cannot inline that into our structs' own constructors
# unless they have it too. No such instruction is emitted.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64" AND NOT CMAKE_CXX_FLAGS MATCHES "\\+crypto")
    target_compile_options(gnuradio-declip PRIVATE $<$<CXX_COMPILER_ID:GNU>:-march=armv8-a+crypto>)
endif()
# GCC otherwise packs the two pointers of a planar array into a vector, through memory, which
# stalls every call.
target_compile_options(gnuradio-declip PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)
# These run long chains of dependent operations on several rows. Unless the compiler interleaves the
# rows, the processor's queue fills with one chain.
set_source_files_properties(simd/unfolded.cc simd/unfolded_search.cc simd/unfolded_gradient.cc
    PROPERTIES COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")
set_target_properties(gnuradio-declip PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
# A wheel cannot hold the links that a version brings.
if(NOT SKBUILD)
    # The headers stay compatible as source. Raise this whenever the binary interface changes.
    set_target_properties(gnuradio-declip PROPERTIES SOVERSION 0.3)
endif()

install(TARGETS gnuradio-declip EXPORT declip-targets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
