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
    simd/noise.cc
    simd/parity_checks.cc
    simd/products.cc
    simd/quantize.cc
    simd/scrambled_transform.cc
    simd/soft.cc
    simd/statistics.cc
    simd/target.cc
    simd/transform.cc
    simd/unfolded.cc
    simd/unfolded_gradient.cc
    simd/unfolded_search.cc
    simd/variances.cc
    simd/weighted.cc

    kernel/amplifier.cc
    kernel/amplifier_stream.cc
    kernel/antenna_groups.cc
    kernel/array_model.cc
    kernel/array_settings.cc
    kernel/array_transmitter.cc
    kernel/cancellation_loop.cc
    kernel/carrier_grid.cc
    kernel/carrier_layout.cc
    kernel/clip_filter.cc
    kernel/constellation.cc
    kernel/distortion_model.cc
    kernel/equalizer.cc
    kernel/error_counter.cc
    kernel/error_meters.cc
    kernel/gain_search.cc
    kernel/labels.cc
    kernel/link_gain.cc
    kernel/mcnc_receiver.cc
    kernel/meter.cc
    kernel/multipath_channel.cc
    kernel/ofdm.cc
    kernel/polynomial_amplifiers.cc
    kernel/receiver.cc
    kernel/saturating_amplifiers.cc
    kernel/signal_meters.cc
    kernel/slicer.cc
    kernel/symbol_mapper.cc
    kernel/symbol_receiver.cc
    kernel/table_amplifier.cc
    kernel/thread_team.cc
    kernel/weight_estimator.cc
    kernel/coding/base_graphs.cc
    kernel/coding/bit_placement.cc
    kernel/coding/coded_mapper.cc
    kernel/coding/coded_receiver.cc
    kernel/coding/layered_decoder.cc
    kernel/coding/ldpc_decoder.cc
    kernel/coding/ldpc_encoder.cc
    kernel/coding/soft_canceller.cc
    kernel/coding/soft_demapper.cc
    kernel/coding/transport_block.cc
    kernel/coding/transport_decoder.cc
    kernel/ep/amplifier_statistics.cc
    kernel/ep/error_estimator.cc
    kernel/ep/linearized_link.cc
    kernel/ep/receiver.cc
    kernel/ep/symbol_ep.cc
    kernel/hoc/model.cc
    kernel/hoc/receiver.cc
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
    kernel/radio/allocated_receiver.cc
    kernel/radio/amplifier_learner.cc
    kernel/radio/burst_demodulator.cc
    kernel/radio/burst_layout.cc
    kernel/radio/burst_modulator.cc
    kernel/radio/burst_report.cc
    kernel/radio/channel_estimator.cc
    kernel/radio/channel_smoother.cc
    kernel/radio/frame_acquisition.cc
    kernel/radio/frame_decoder.cc
    kernel/radio/frame_detector.cc
    kernel/radio/frame_receiver.cc
    kernel/radio/frame_tracker.cc
    kernel/radio/packet_check.cc
    kernel/radio/payload_receiver.cc
    kernel/radio/sample_window.cc
    kernel/radio/stock_demodulator.cc
    kernel/radio/stock_layout.cc
    kernel/radio/symbol_reader.cc
    kernel/radio/transmitter_model.cc

    blocks/amplifier_cc.cc
    blocks/array_clip_filter_vcvc.cc
    blocks/channel_schedule.cc
    blocks/clip_filter_vcvc.cc
    blocks/ep_receiver_vcvc.cc
    blocks/hoc_receiver_vcvc.cc
    blocks/link_schedule.cc
    blocks/mcnc_receiver_vcvc.cc
    blocks/messages.cc
    blocks/meters.cc
    blocks/multipath_channel_vcvc.cc
    blocks/ofdm.cc
    blocks/receivers.cc
    blocks/symbol_mapping.cc
    blocks/coding/coded_mapper_bvc.cc
    blocks/coding/coded_receiver_vcb.cc
    blocks/coding/fec_api.cc
    blocks/coding/soft_demapper_vcf.cc
    blocks/oam/frames.cc
    blocks/oam/index_modulation.cc
    blocks/oam/propagation.cc
    blocks/oam/unfolded_cnc_vcvc.cc
    blocks/radio/burst_sink.cc
    blocks/radio/burst_source.cc
    blocks/radio/stock_ofdm_receiver_cb.cc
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
    set_target_properties(gnuradio-declip PROPERTIES SOVERSION 0.2)
endif()

install(TARGETS gnuradio-declip EXPORT declip-targets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
