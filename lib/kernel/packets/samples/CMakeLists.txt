# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(gnuradio-declip PRIVATE
    frame_samples.cc
    leakage_estimator.cc
    level_meter.cc
    occupied_band.cc
    out_of_band_meter.cc
    sample_window.cc
)
