# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_aclr_meter_cf
label: ACLR Meter
category: '[Declip]/Meters'
flags: [python]

parameters:
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: bandwidth_hz
    label: Bandwidth (Hz)
    dtype: real
    default: samp_rate / 4
-   id: spacing_hz
    label: Spacing (Hz)
    dtype: raw
    default: None
-   id: window
    label: Window
    dtype: int
    default: '65536'
-   id: cumulative
    label: Cumulative
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part
-   id: fft_len
    label: FFT Length
    dtype: raw
    default: None
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: float
    optional: true
-   domain: message
    id: reading
    optional: true

asserts:
- ${ window >= 1 }
- ${ window >= (1024 if fft_len is None else fft_len) >= 16 }
- ${ 0 < bandwidth_hz <= (spacing_hz or bandwidth_hz) }
- ${ 2 * (spacing_hz or bandwidth_hz) + bandwidth_hz <= sample_rate_hz * 1.000000001 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.aclr_meter_cf(${sample_rate_hz}, ${bandwidth_hz}, ${spacing_hz}, ${window},
        ${cumulative}, ${fft_len})
    callbacks:
    - set_cumulative(${cumulative})

documentation: >-
    The power in the channel about DC over that in the stronger adjacent channel, in dB. With a
    Spacing of None the channels touch. An FFT Length of None suits the Window: 16384 for the
    default one. With a short FFT, a clean signal leaks into a channel that touches its own, and
    reads too low.


    A reading is made for every Window input items, and for the rest when the stream ends. It
    goes to the output, for a QT GUI Number Sink, and to the reading port. With Cumulative it
    covers everything since the last reset.


    cmd keys: cumulative, reset.

file_format: 1
