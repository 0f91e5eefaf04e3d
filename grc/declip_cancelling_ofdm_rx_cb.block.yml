# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_cancelling_ofdm_rx_cb
label: Cancelling OFDM Receiver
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
-   id: cp_len
    label: Cyclic Prefix
    dtype: int
    default: '0'
-   id: method
    label: Method
    dtype: string
    default: cnc
    options: ["cnc", "dar", "ep", "hoc", "none"]
    option_labels: ["CNC", "DAR", "EP", "HOC", "No Cancellation"]
-   id: iterations
    label: Iterations
    dtype: int
    default: '8'
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: oversampling
    label: Oversampling
    dtype: int
    default: '1'
    hide: part
-   id: signal_power
    label: Signal Power
    dtype: real
    default: '1.0'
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
    hide: ${ 'none' if method == 'hoc' else 'part' }
-   id: noise_variance
    label: Noise Variance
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
    dtype: complex
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: channel
    optional: true

outputs:
-   domain: stream
    label: bits
    dtype: byte
-   domain: stream
    label: symbols
    dtype: complex
    vlen: ${ len(grid) }
    optional: true

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ constellation.arity() == 2 ** constellation.bits_per_symbol() }
- ${ hasattr(amplifier, 'bussgang_gain') }
- ${ method != 'dar' or type(amplifier).__name__ in ('soft_limiter', 'rapp') }
- ${ method != 'ep' or (amplifier.memory + amplifier.lookahead == 0 and rounds == 1) }
- ${ method != 'hoc' or hoc is not None }
- ${ noise_variance is None or noise_variance >= 0 }
- ${ 0 <= iterations <= 10000 }
- ${ 1 <= threads <= 256 }
- ${ 0 <= cp_len <= grid.fft_len }
- ${ oversampling >= 1 }
- ${ signal_power > 0 }
- ${ 1 <= rounds <= 1000 }
- ${ rounds == 1 or amplifier.memory + amplifier.lookahead == 0 }
- ${ weights is None or len(weights) in (0, len(grid)) }
- ${ model_fft_len is None or model_fft_len >= len(grid) }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.cancelling_ofdm_rx_cb(${grid}, ${constellation}, ${amplifier}, ${cp_len},
        method=${method}, iterations=${iterations}, threads=${threads},
        oversampling=${oversampling}, signal_power=${signal_power}, rounds=${rounds},
        weights=${weights}, weight_ranges=${weight_ranges}, model_fft_len=${model_fft_len},
        hoc=${hoc}, noise_variance=${noise_variance}, channel_tag=${channel_tag})
    callbacks:
    - set_amplifier(${amplifier})
    - set_iterations(${iterations})
    - set_threads(${threads})
    - set_signal_power(${signal_power})
    - set_rounds(${rounds})
    - set_weights(${weights})

documentation: >-
    Samples that start with a symbol's prefix, to bits: OFDM Demodulator, a receiver and Symbol
    Demapper in one block. The symbols output gives the soft symbols. A channel of one tap a carrier
    may come in a tag or on the channel port.


    Method: CNC takes any amplifier and is the fastest. DAR needs a curve that levels off. EP
    works at deeper clipping and lower SNR, and needs an amplifier without memory. HOC suits a few
    carriers, and needs a HOC Model.


    Iterations: the most cancellations. With 0 the output is the input over the Bussgang gain. A
    symbol stops early when its decisions repeat. 8 suits CNC and DAR; give EP 12 or more.


    Threads: spreads symbols over cores, and keeps their order.


    Weight Ranges: [(first, last), ...] signed carriers whose gain before the amplifier is
    estimated in every symbol, or None. EP and HOC take none.


    HOC Model: from declip.load_hoc or declip.train_lc_hoc. HOC applies it, and CNC takes its first
    decisions from it.


    Noise Variance: for EP, the noise on a carrier before equalisation. With None each symbol
    estimates its own.


    Rounds, Weights and Model FFT Length must be those of the transmitter; see Clip and Filter.


    cmd keys: amplifier, ibo_db, weights, rounds, iterations, threads, channel.

file_format: 1
