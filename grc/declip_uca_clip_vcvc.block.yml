# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_uca_clip_vcvc
label: UCA Clipper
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
- ${ weights is None or len(weights) in (0, modes) }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.clip_filter_vcvc(declip.oam.grid(${modes}, ${oversampling}),
        declip.oam.limiter(${gamma}), weights=${weights})
    callbacks:
    - set_amplifier(declip.oam.limiter(${gamma}))
    - set_weights(${weights})

documentation: >-
    Clips a vector of modes on J times as many points around the ring, and keeps the N modes. It
    is Clip and Filter in Kamiya's terms, and goes before the beamformer.


    Weights: an amplitude for each mode, before the clipping.


    cmd keys: amplifier, ibo_db, weights, rounds.

file_format: 1
