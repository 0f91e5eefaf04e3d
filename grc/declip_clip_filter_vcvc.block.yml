# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_clip_filter_vcvc
label: Clip and Filter
category: '[Declip]/OFDM'
flags: [python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: pa
-   id: rounds
    label: Rounds
    dtype: int
    default: '1'
    hide: part
-   id: weights
    label: Weights
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: model_fft_len
    label: Model FFT Length
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: final_amplifier
    label: Final Amplifier
    dtype: raw
    default: None
    hide: part
    category: Advanced

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid) }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(amplifier, 'bussgang_gain') }
- ${ 1 <= rounds <= 1000 }
- ${ rounds == 1 or amplifier.memory + amplifier.lookahead == 0 }
- ${ weights is None or len(weights) in (0, len(grid)) }
- ${ model_fft_len is None or model_fft_len >= len(grid) }
- ${ final_amplifier is None or final_amplifier.input_power == amplifier.input_power }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.clip_filter_vcvc(${grid}, ${amplifier}, ${rounds}, weights=${weights},
        model_fft_len=${model_fft_len}, final_amplifier=${final_amplifier})
    callbacks:
    - set_amplifier(${amplifier})
    - set_rounds(${rounds})
    - set_weights(${weights})

documentation: >-
    Takes vectors of carriers to the time domain, through the amplifier at its Input Power, and
    back, keeping only the grid's carriers. A linear amplifier of unit gain returns the symbols
    unchanged.


    Rounds: passes through the amplifier and the filter.


    Weights: a complex factor for each carrier, before the amplifier, or None.


    Model FFT Length: the samples a symbol at the amplifier, or None for the grid's.


    Final Amplifier: a model after the last round, which may have memory, or None. Amplifier is
    then the clipper, with the same Input Power. It cannot be changed while the flowgraph runs.


    cmd keys: amplifier, ibo_db, weights, rounds.

file_format: 1
