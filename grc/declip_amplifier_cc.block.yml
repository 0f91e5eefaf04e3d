# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_amplifier_cc
label: Amplifier
category: '[Declip]/Amplifiers'
flags: [python]

parameters:
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: pa

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ hasattr(amplifier, 'bussgang_gain') }

templates:
    imports: from gnuradio import declip
    make: declip.amplifier_cc(${amplifier})
    callbacks:
    - set_amplifier(${amplifier})

documentation: >-
    Passes samples through an amplifier model, and keeps its memory from call to call. A model
    that looks ahead delays the stream and its tags by that many samples.


    The back-off holds when the input has the model's Input Power.


    cmd keys: amplifier, ibo_db.

file_format: 1
