# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_array_ofdm_tx_bc
label: Array OFDM Transmitter
category: '[Declip]/MIMO'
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
-   id: precoder
    label: Precoder
    dtype: raw
    default: precoder
-   id: cp_len
    label: Cyclic Prefix
    dtype: int
    default: '0'
-   id: antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: users
    label: Users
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
-   id: model_fft_len
    label: Model FFT Length
    dtype: raw
    default: None
    hide: part
    category: Advanced

inputs:
-   domain: stream
    dtype: byte
    multiplicity: ${ users }
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: precoder
    optional: true

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ constellation.arity() == 2 ** constellation.bits_per_symbol() }
- >-
    ${ all(hasattr(model, 'bussgang_gain') for model in (amplifier if isinstance(amplifier,
    (list, tuple)) else [amplifier])) }
- ${ antennas >= 1 }
- ${ users >= 1 }
- ${ precoder.size == users * antennas * len(grid) }
- ${ precoder.shape[-2] == antennas }
- ${ 0 <= cp_len <= grid.fft_len }
- ${ oversampling >= 1 }
- ${ signal_power > 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.array_ofdm_tx_bc(${grid}, ${constellation}, ${amplifier}, ${precoder}, ${cp_len},
        oversampling=${oversampling}, signal_power=${signal_power},
        model_fft_len=${model_fft_len})
    callbacks:
    - set_amplifier(${amplifier})
    - set_precoder(${precoder})
    - set_signal_power(${signal_power})

documentation: >-
    Bits for each user, one a byte, to clipped and filtered samples for each antenna, as a
    multi-channel radio takes them. Signal Power is that of the mean antenna without clipping.


    Precoder: a NumPy array of antennas x carriers, or users x antennas x carriers, such as
    declip.mimo.mrt_precoder(channel). Antennas and Users must match it.


    Amplifier: one model for all antennas, or a list of one for each. The back-off refers to the
    mean antenna.


    cmd keys: amplifier, ibo_db, precoder.

file_format: 1
