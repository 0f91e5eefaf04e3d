# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_ofdm_modulator_vcc
label: OFDM Modulator
category: '[Declip]/OFDM'
flags: [python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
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
-   id: insert_pilots
    label: Insert Pilots
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid.data_positions) if insert_pilots else len(grid) }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ 0 <= cp_len <= grid.fft_len }
- ${ oversampling >= 1 }
- ${ signal_power > 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.ofdm_modulator_vcc(${grid}, ${cp_len}, ${oversampling}, ${signal_power},
        ${insert_pilots})
    callbacks:
    - set_signal_power(${signal_power})

documentation: >-
    Turns each vector of carriers into (FFT Length + Cyclic Prefix) * Oversampling samples. Data
    of unit power gives samples of Signal Power.


    Insert Pilots: the input holds the data carriers alone.


    cmd key: signal_power.

file_format: 1
