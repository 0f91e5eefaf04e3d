# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_clipped_ofdm_tx_bc
label: Clipped OFDM Transmitter
category: '[Declip]/OFDM'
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
-   id: model_fft_len
    label: Model FFT Length
    dtype: raw
    default: None
    hide: part
    category: Advanced

inputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ constellation.arity() == 2 ** constellation.bits_per_symbol() }
- ${ hasattr(amplifier, 'bussgang_gain') }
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
        declip.clipped_ofdm_tx_bc(${grid}, ${constellation}, ${amplifier}, ${cp_len},
        oversampling=${oversampling}, signal_power=${signal_power}, rounds=${rounds},
        weights=${weights}, model_fft_len=${model_fft_len})
    callbacks:
    - set_amplifier(${amplifier})
    - set_signal_power(${signal_power})
    - set_rounds(${rounds})
    - set_weights(${weights})

documentation: >-
    Bits, one a byte, to clipped and filtered samples: Symbol Mapper, Clip and Filter, and OFDM
    Modulator in one block.


    Signal Power: the power that the samples would have without clipping.


    Rounds: passes through the amplifier and the filter.


    Weights: a complex factor for each carrier, before the amplifier, or None.


    Model FFT Length: the samples a symbol at the amplifier, or None for the grid's.


    cmd keys: amplifier, ibo_db, weights, rounds.

file_format: 1
