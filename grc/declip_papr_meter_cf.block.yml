# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_papr_meter_cf
label: PAPR Meter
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

templates:
    imports: from gnuradio import declip
    make: declip.papr_meter_cf(${window}, ${cumulative})
    callbacks:
    - set_cumulative(${cumulative})

documentation: >-
    The peak power over the mean power, in dB.


    A reading is made for every Window input items, and for the rest when the stream ends. It
    goes to the output, for a QT GUI Number Sink, and to the reading port. With Cumulative it
    covers everything since the last reset.


    cmd keys: cumulative, reset.

file_format: 1
