# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_multipath_channel_vcvc
label: Multipath Channel
category: '[Declip]/Channels'
flags: [python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: paths
    label: Paths
    dtype: int
    default: '4'
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '0.0'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: powers_db
    label: Powers (dB)
    dtype: raw
    default: None
    hide: part
-   id: delays
    label: Delays
    dtype: raw
    default: None
    hide: part
-   id: symbols_per_fade
    label: Symbols a Fade
    dtype: int
    default: '1'

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid) }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    label: out
    dtype: complex
    vlen: ${ len(grid) }
-   domain: stream
    label: taps
    dtype: complex
    vlen: ${ len(grid) }
    optional: true

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ paths >= 1 }
- ${ noise_power >= 0 }
- ${ seed >= 0 }
- ${ symbols_per_fade >= 1 }
- ${ powers_db is None or len(powers_db) == paths }
- ${ delays is None or len(delays) == paths }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.multipath_channel_vcvc(${grid}, ${paths}, ${noise_power}, ${seed},
        powers_db=${powers_db}, delays=${delays}, symbols_per_fade=${symbols_per_fade})
    callbacks:
    - set_noise_power(${noise_power})
    - set_symbols_per_fade(${symbols_per_fade})

documentation: >-
    Block Rayleigh fading of unit mean power, and noise, on vectors of carriers. The taps output
    is each symbol's response, for the taps input of a receiver.


    Powers: the relative mean power of each path, or None for equal ones.


    Delays: in samples at the grid's FFT length, or None for steps of one over the occupied
    bandwidth.


    cmd keys: noise_power, symbols_per_fade.

file_format: 1
