# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_demultiplexer_vcvc
label: OAM Demultiplexer
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: modes
    label: Modes (N)
    dtype: int
    default: '8'
-   id: weights
    label: Weights
    dtype: raw
    default: None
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
- ${ weights is None or len(weights) in (0, modes) }

templates:
    imports: from gnuradio import declip
    make: declip.oam_demultiplexer_vcvc(${modes}, ${weights})
    callbacks:
    - set_weights(${weights})

documentation: >-
    From a value for each antenna of a ring to one for each mode, by a unitary DFT.


    Weights: a factor for each mode of the output.


    cmd key: weights.

file_format: 1
