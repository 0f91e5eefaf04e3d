# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(gnuradio-declip PRIVATE
    frame_acquisition.cc
    frame_detector.cc
    preamble_synchroniser.cc
)
