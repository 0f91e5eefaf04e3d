# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_pilot_inserter_vcvc
label: OAM Pilot Inserter
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: modes
    label: Modes (N)
    dtype: int
    default: '8'
-   id: frame_len
    label: Frame Length
    dtype: int
    default: '1024'
-   id: pilot_repeats
    label: Pilot Repeats
    dtype: int
    default: '4'
    hide: part
-   id: pilot_power
    label: Pilot Power
    dtype: real
    default: '1.0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ modes }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ modes }

asserts:
- ${ 1 <= modes <= 256 }
- ${ frame_len >= 1 }
- ${ 2 <= pilot_repeats <= 256 }
- ${ pilot_power > 0 }

templates:
    imports: from gnuradio import declip
    make: declip.oam_pilot_inserter_vcvc(${modes}, ${frame_len}, ${pilot_repeats}, ${pilot_power})
    callbacks:
    - set_pilot_power(${pilot_power})

documentation: >-
    Puts Pilot Repeats times N pilot vectors before every Frame Length vectors of modes. They
    have the same magnitude on every antenna, so they go in after the clipper. An OAM Equalizer
    with the same parameters takes them out.


    cmd key: pilot_power.

file_format: 1
