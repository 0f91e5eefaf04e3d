# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_ccdf_meter_cvf
label: CCDF Meter
category: '[Declip]/Meters'
flags: [python]

parameters:
-   id: levels_db
    label: Levels (dB)
    dtype: real_vector
    default: '[level / 4 for level in range(49)]'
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
    vlen: ${ len(levels_db) }
    optional: true
-   domain: message
    id: reading
    optional: true

asserts:
- ${ window >= 1 }
- ${ len(levels_db) >= 1 }

templates:
    imports: from gnuradio import declip
    make: declip.ccdf_meter_cvf(${levels_db}, ${window}, ${cumulative})
    callbacks:
    - set_cumulative(${cumulative})

documentation: >-
    The share of samples whose power exceeds the window's mean by more than each level.


    A reading is made for every Window input items, and for the rest when the stream ends. It
    goes to the output, for a QT GUI Vector Sink, and to the reading port. With Cumulative it
    covers everything since the last reset.


    cmd keys: cumulative, reset.

file_format: 1
