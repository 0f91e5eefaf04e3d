# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_sdr_meter_cf
label: SDR Meter
category: '[Declip]/Meters'
flags: [python]

parameters:
-   id: window
    label: Window
    dtype: int
    default: '4096'
-   id: cumulative
    label: Cumulative
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part
-   id: vlen
    label: Vector Length
    dtype: int
    default: '1'
    hide: ${ "part" if vlen == 1 else "none" }

inputs:
-   domain: stream
    label: in
    dtype: complex
    vlen: ${ vlen }
-   domain: stream
    label: ref
    dtype: complex
    vlen: ${ vlen }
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
- ${ vlen >= 1 }

templates:
    imports: from gnuradio import declip
    make: declip.sdr_meter_cf(${window}, ${cumulative}, ${vlen})
    callbacks:
    - set_cumulative(${cumulative})

documentation: >-
    The signal-to-distortion ratio in dB: the power of the part of the input that is
    proportional to the reference, over that of the rest.


    A reading is made for every Window input items, and for the rest when the stream ends. It
    goes to the output, for a QT GUI Number Sink, and to the reading port. With Cumulative it
    covers everything since the last reset.


    cmd keys: cumulative, reset.

file_format: 1
