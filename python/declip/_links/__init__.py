# SPDX-License-Identifier: GPL-3.0-or-later
"""The description of a link, and the files and classes that hold one.

description   the settings that waveform files, link files, scenarios and keywords share
keys          how a setting is declared, and read from a table or a keyword
burst         `burst_link`, whose fields are also the keys of a link file
link_file     `load_link`
waveform      `Waveform` and `load_waveform`
layouts       `comb_layout` and `scattered_layout`, which make a `frame_layout`
layout_file   `load_layout` and `save_layout`
"""
