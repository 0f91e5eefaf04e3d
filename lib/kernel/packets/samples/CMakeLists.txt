# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(gnuradio-declip PRIVATE
    sample_window.cc
)
