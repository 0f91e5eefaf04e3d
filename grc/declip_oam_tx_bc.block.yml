# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_tx_bc
label: OAM Transmitter
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: modes
    label: Modes (N)
    dtype: int
    default: '8'
-   id: constellation
    label: Constellation
    dtype: raw
    default: qam
-   id: amplifier
    label: Clipper
    dtype: raw
    default: declip.oam.limiter(1.5)
-   id: oversampling
    label: Oversampling (J)
    dtype: real
    default: '2'
-   id: samples_per_symbol
    label: Samples per Symbol
    dtype: int
    default: '4'
-   id: roll_off
    label: Roll-off
    dtype: real
    default: '0.4'
    hide: part
-   id: span
    label: Span (symbols)
    dtype: int
    default: '32'
    hide: part
    category: Advanced
-   id: frame_len
    label: Frame Length
    dtype: int
    default: '0'
-   id: pilot_repeats
    label: Pilot Repeats
    dtype: int
    default: '4'
    hide: part
    category: Advanced
-   id: weights
    label: Weights
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: signal_power
    label: Signal Power
    dtype: real
    default: '1.0'
    hide: part

inputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ modes }

asserts:
- ${ 1 <= modes <= 256 }
- ${ oversampling >= 1 }
- ${ abs(modes * oversampling - round(modes * oversampling)) < 1e-6 }
- ${ hasattr(constellation, 'points') }
- ${ getattr(constellation, 'modes', modes) == modes }
- ${ amplifier is None or hasattr(amplifier, 'bussgang_gain') }
- ${ samples_per_symbol >= 1 }
- ${ 0.01 <= roll_off <= 1 }
- ${ span >= 2 and span % 2 == 0 }
- ${ frame_len >= 0 }
- ${ 2 <= pilot_repeats <= 256 }
- ${ weights is None or len(weights) in (0, modes) }
- ${ signal_power > 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.oam_tx_bc(${modes}, ${constellation}, ${amplifier}, ${oversampling},
        samples_per_symbol=${samples_per_symbol}, roll_off=${roll_off}, span=${span},
        frame_len=${frame_len}, pilot_repeats=${pilot_repeats}, weights=${weights},
        signal_power=${signal_power})
    callbacks:
    - set_amplifier(${amplifier})
    - set_weights(${weights})
    - set_signal_power(${signal_power})

documentation: >-
    From bits, one a byte, to a stream of samples for each antenna: mapper, clipper, pilots,
    beamformer and root-raised-cosine pulses.


    Clipper: declip.oam.limiter(gamma), any other amplifier, or None.


    Samples per Symbol: with 1 there are no pulses.


    Frame Length: the vectors between two sets of pilots, or 0 for no pilots.


    Signal Power: what each antenna would send without clipping.


    cmd keys: amplifier, ibo_db, weights, rounds.

file_format: 1
