# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_uca_cnc_vcvc
label: UCA CNC Receiver
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: modes
    label: Modes (N)
    dtype: int
    default: '8'
-   id: oversampling
    label: Oversampling (J)
    dtype: real
    default: '2'
-   id: gamma
    label: Clipping Ratio
    dtype: real
    default: '1.5'
-   id: constellation
    label: Constellation
    dtype: raw
    default: qam
-   id: iterations
    label: Iterations
    dtype: int
    default: '7'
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
- ${ oversampling >= 1 }
- ${ abs(modes * oversampling - round(modes * oversampling)) < 1e-6 }
- ${ gamma > 0 }
- ${ hasattr(constellation, 'points') }
- ${ getattr(constellation, 'modes', modes) == modes }
- ${ 0 <= iterations <= 10000 }
- ${ weights is None or len(weights) in (0, modes) }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.cnc_receiver_vcvc(declip.oam.grid(${modes}, ${oversampling}), ${constellation},
        declip.oam.limiter(${gamma}), ${iterations}, weights=${weights})
    callbacks:
    - set_amplifier(declip.oam.limiter(${gamma}))
    - set_constellation(${constellation})
    - set_iterations(${iterations})
    - set_weights(${weights})

documentation: >-
    Conventional CNC behind a UCA Clipper with the same parameters: equalised modes in, soft
    symbols out. It is the CNC Receiver in Kamiya's terms, whose L is Iterations + 1.


    Given an OAM-IM Scheme, it decides on whole vectors.


    cmd keys: amplifier, ibo_db, weights, constellation, scheme, iterations.

file_format: 1
