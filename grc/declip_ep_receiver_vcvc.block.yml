# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_ep_receiver_vcvc
label: EP Receiver
category: '[Declip]/Receivers'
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
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: pa
-   id: iterations
    label: Iterations
    dtype: int
    default: '12'
-   id: noise_variance
    label: Noise Variance
    dtype: raw
    default: None
-   id: threads
    label: Threads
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
    label: out
    dtype: complex
    vlen: ${ len(grid) }
-   domain: stream
    label: llrs
    dtype: float
    vlen: ${ len(grid.data_positions) * constellation.bits_per_symbol() }
    optional: true

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }
- ${ hasattr(amplifier, 'bussgang_gain') }
- ${ amplifier.memory + amplifier.lookahead == 0 }
- ${ 0 <= iterations <= 10000 }
- ${ noise_variance is None or noise_variance >= 0 }
- ${ 1 <= threads <= 256 }
- ${ weights is None or len(weights) in (0, len(grid)) }
- ${ model_fft_len is None or model_fft_len >= len(grid) }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.ep_receiver_vcvc(${grid}, ${constellation}, ${amplifier}, ${iterations},
        ${noise_variance}, ${threads}, weights=${weights}, model_fft_len=${model_fft_len},
        channel_tag=${channel_tag})
    callbacks:
    - set_constellation(${constellation})
    - set_amplifier(${amplifier})
    - set_iterations(${iterations})
    - set_noise_variance(${noise_variance})
    - set_threads(${threads})
    - set_weights(${weights})

documentation: >-
    Expectation propagation. It uses the signal that the distortion carries, so it works at lower
    SNR and deeper clipping than CNC, at 10 to 20 times the cost. The amplifier must have no
    memory.


    Its inputs and its first output are those of the CNC Receiver. The llrs output has ln(P(1) /
    P(0)) for each data bit of a symbol.


    Noise Variance: on a carrier, before equalisation. With None each symbol estimates its own.


    cmd keys: amplifier, ibo_db, weights, constellation, iterations, noise_variance, threads,
    channel.

file_format: 1
