# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_dar_receiver_vcvc
label: DAR Receiver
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
    default: '8'
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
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
-   id: weight_ranges
    label: Weight Ranges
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
-   id: hoc
    label: HOC Model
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
    dtype: complex
    vlen: ${ len(grid) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }
- ${ hasattr(amplifier, 'bussgang_gain') }
- ${ type(amplifier).__name__ in ('soft_limiter', 'rapp') }
- ${ 0 <= iterations <= 10000 }
- ${ 1 <= threads <= 256 }
- ${ 1 <= rounds <= 1000 }
- ${ rounds == 1 or amplifier.memory + amplifier.lookahead == 0 }
- ${ weights is None or len(weights) in (0, len(grid)) }
- ${ model_fft_len is None or model_fft_len >= len(grid) }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.dar_receiver_vcvc(${grid}, ${constellation}, ${amplifier}, ${iterations},
        ${threads}, rounds=${rounds}, weights=${weights}, weight_ranges=${weight_ranges},
        model_fft_len=${model_fft_len}, hoc=${hoc}, channel_tag=${channel_tag})
    callbacks:
    - set_constellation(${constellation})
    - set_amplifier(${amplifier})
    - set_iterations(${iterations})
    - set_threads(${threads})
    - set_rounds(${rounds})
    - set_weights(${weights})
    - set_hoc(${hoc})

documentation: >-
    Decision-aided reconstruction (Kim and Stuber, 1999): replaces the clipped samples with those
    of the decisions. It takes a soft limiter, a Rapp model, or a table that levels off.


    The input is not divided by the Bussgang gain. The output is soft symbols on the
    constellation's scale. Given a channel of one tap a carrier (on the taps input, in a tag, or
    on the channel port), the block equalises first.


    Iterations: the most cancellations. With 0 the output is the input over the Bussgang gain. A
    symbol stops early when its decisions repeat.


    Threads: spreads symbols over cores, and keeps their order.


    Weight Ranges: [(first, last), ...] signed carriers whose gain before the amplifier is
    estimated in every symbol, or None.


    Rounds, Weights and Model FFT Length must be those of the transmitter; see Clip and Filter.


    HOC Model: makes the first estimate from the equalised input, or None.


    cmd keys: amplifier, ibo_db, weights, rounds, constellation, iterations, threads, channel, hoc.

file_format: 1
