# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_ber_meter_bf
label: BER Meter
category: '[Declip]/Meters'
flags: [python]

parameters:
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

inputs:
-   domain: stream
    label: in
    dtype: byte
-   domain: stream
    label: ref
    dtype: byte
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

templates:
    imports: from gnuradio import declip
    make: declip.ber_meter_bf(${window}, ${cumulative})
    callbacks:
    - set_cumulative(${cumulative})

documentation: >-
    The bit error rate between two streams of one bit a byte.


    A reading is made for every Window input items, and for the rest when the stream ends. It
    goes to the output, for a QT GUI Number Sink, and to the reading port. With Cumulative it
    covers everything since the last reset.


    cmd keys: cumulative, reset.

file_format: 1
