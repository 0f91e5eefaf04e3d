# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_soft_demapper_vcf
label: Soft Demapper
category: '[Declip]/Coding'
flags: [python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: constellation
    label: Constellation
    dtype: raw
    default: qam
-   id: noise_variance
    label: Noise Variance
    dtype: real
    default: '0.01'
-   id: channel_tag
    label: Channel Tag
    dtype: string
    default: channel
    hide: part
    category: Advanced

inputs:
-   domain: stream
    label: in
    dtype: complex
    vlen: ${ len(grid) }
-   domain: stream
    label: taps
    dtype: complex
    vlen: ${ len(grid) }
    optional: true
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: channel
    optional: true

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }
- ${ noise_variance >= 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.soft_demapper_vcf(${grid}, ${constellation}, ${noise_variance},
        channel_tag=${channel_tag})
    callbacks:
    - set_constellation(${constellation})
    - set_noise_variance(${noise_variance})

documentation: >-
    Vectors of soft symbols to ln(P(1) / P(0)) for each bit of their data carriers, in the Symbol
    Mapper's order.


    The input is equalised already. A channel (on the taps input, in a tag, or on the channel
    port) only divides each carrier's Noise Variance by its power.


    cmd keys: constellation, noise_variance, channel.

file_format: 1
