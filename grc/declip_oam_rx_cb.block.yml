# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_rx_cb
label: OAM Receiver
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
-   id: iterations
    label: Iterations
    dtype: int
    default: '8'
-   id: model
    label: Unfolded Model
    dtype: raw
    default: None
-   id: search
    label: Search
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part
-   id: channel
    label: Channel
    dtype: raw
    default: None
    hide: part
-   id: equalizer
    label: Equalizer
    dtype: string
    default: zf
    options: ["zf", "mmse"]
    option_labels: ["Zero forcing", "MMSE"]
-   id: noise_variance
    label: Noise Variance
    dtype: raw
    default: None
    hide: part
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

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ modes }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    label: bits
    dtype: byte
-   domain: stream
    label: soft
    dtype: complex
    vlen: ${ modes }
    optional: true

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
- ${ 0 <= iterations <= 10000 }
- ${ model is None or model.modes == modes }
- ${ model is not None or not search }
- ${ channel is None or len(channel) in (0, modes) }
- ${ noise_variance is None or noise_variance >= 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.oam_rx_cb(${modes}, ${constellation}, ${amplifier}, ${oversampling},
        iterations=${iterations}, model=${model}, search=${search}, channel=${channel},
        equalizer=${equalizer}, noise_variance=${noise_variance},
        samples_per_symbol=${samples_per_symbol}, roll_off=${roll_off}, span=${span},
        frame_len=${frame_len}, pilot_repeats=${pilot_repeats}, weights=${weights})
    callbacks:
    - set_amplifier(${amplifier})
    - set_iterations(${iterations})
    - set_search(${search})
    - set_channel(${channel})
    - set_noise_variance(${noise_variance})

documentation: >-
    From a stream of samples for each antenna to bits. It undoes an OAM Transmitter with the same
    parameters. The streams must start where the transmitter's did, and share its clocks.


    Unfolded Model: runs unfolded CNC in place of Iterations of conventional CNC.


    Channel: each mode's gain, or declip.oam.mode_matrix of the antennas' channel, times the root
    of the transmitter's Signal Power. Noise Variance: that of a sample over Samples per Symbol.
    With a Frame Length, the pilots replace both.


    cmd keys: those of the CNC Receiver or of Unfolded CNC.

file_format: 1
