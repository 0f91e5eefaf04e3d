# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(gnuradio-declip PRIVATE
    band_spectrum.cc
    excised_detector.cc
    exciser.cc
    frame_acquisition.cc
    frame_detector.cc
    interference_monitor.cc
    offset_search.cc
    path_finder.cc
    preamble_synchroniser.cc
)
