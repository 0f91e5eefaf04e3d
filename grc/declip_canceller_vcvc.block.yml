# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_canceller_vcvc
label: Distortion Canceller
category: '[Declip]/Receivers'
flags: [python]

parameters:
-   id: layout
    label: Frame Layout
    dtype: raw
    default: frame
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: '"learn"'
-   id: method
    label: Method
    dtype: string
    default: cnc
    options: [cnc, ep, dar, none]
    option_labels: [CNC, Expectation propagation, DAR, Gains only]
-   id: frame_tag
    label: Frame Tag
    dtype: string
    default: frame_start
-   id: second_input
    label: Second Input
    dtype: enum
    default: channel
    options: [channel, noise]
    option_labels: [Channel, Noise variance]
    option_attributes:
        dtype: [complex, float]
    hide: part
-   id: iterations
    label: Iterations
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
-   id: layout_tag
    label: Layout Tag
    dtype: string
    default: '"layout"'
    hide: part
    category: Advanced
-   id: channel_tag
    label: Channel Tag
    dtype: string
    default: '"channel"'
    hide: part
    category: Advanced
-   id: llr_len
    label: LLR Length
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: report_interval
    label: Report Interval
    dtype: int
    default: '100'
    hide: part
    category: Advanced

inputs:
-   domain: stream
    label: in
    dtype: complex
    vlen: ${ len(layout.grid) }
-   domain: stream
    label: fading
    dtype: ${ second_input.dtype }
    vlen: ${ len(layout.grid) }
    optional: true
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: layout
    optional: true
-   domain: message
    id: channel
    optional: true

outputs:
-   domain: stream
    label: out
    dtype: complex
    vlen: ${ len(layout.grid) }
-   domain: stream
    label: llrs
    dtype: float
    vlen: ${ llr_len or max(layout.bits) }
    optional: true
-   domain: message
    id: report
    optional: true
-   domain: message
    id: amplifier
    optional: true

asserts:
- ${ hasattr(layout, 'kinds') }
- ${ amplifier == 'learn' or hasattr(amplifier, 'bussgang_gain') }
- ${ iterations is None or 0 <= iterations <= 10000 }
- ${ model_fft_len is None or model_fft_len >= len(layout.grid) }
- ${ llr_len is None or llr_len >= max(layout.bits) }
- ${ report_interval >= 1 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.canceller_vcvc(${layout}, ${amplifier}, ${method}, ${frame_tag},
        iterations=${iterations}, model_fft_len=${model_fft_len}, layout_tag=${layout_tag},
        channel_tag=${channel_tag}, second_input="${second_input}", llr_len=${llr_len},
        report_interval=${report_interval})
    callbacks:
    - set_layout(${layout})
    - set_amplifier(${amplifier})
    - set_method(${method})
    - set_iterations(${iterations})

documentation: >-
    Removes an amplifier's distortion behind any OFDM equaliser. It learns the amplifier and the
    equaliser's errors of gain and phase, and passes the input on where cancelling would not help.


    in: a symbol's carriers at about unit gain, as the equaliser leaves them. A Frame Tag marks the
    layout's first row.


    fading: optionally the channel that the equaliser divided by, or each carrier's noise variance
    after it, so that faded carriers count less.


    Amplifier: "learn", or a model, whose drive is then found.


    llrs: ln(P(1) / P(0)) for each data bit of a symbol, and then zeros up to LLR Length.


    report: a dictionary with state, cancelling, evm_before_db, evm_after_db, ibo_db and more.
    amplifier: the model that was found, as a command for another block.


    cmd keys: layout, amplifier, method, iterations, channel, reset.

file_format: 1
