# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_ofdm_demodulator_cvc
label: OFDM Demodulator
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
-   id: remove_pilots
    label: Remove Pilots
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
    dtype: complex
    vlen: ${ len(grid.data_positions) if remove_pilots else len(grid) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ 0 <= cp_len <= grid.fft_len }
- ${ oversampling >= 1 }
- ${ signal_power > 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.ofdm_demodulator_cvc(${grid}, ${cp_len}, ${oversampling}, ${signal_power},
        ${remove_pilots})
    callbacks:
    - set_signal_power(${signal_power})

documentation: >-
    The inverse of OFDM Modulator with the same parameters, for a stream that starts with a
    symbol's prefix. A tag goes to the symbol that holds its sample.


    Remove Pilots: the output holds the data carriers alone. The receivers need the pilots.


    cmd key: signal_power.

file_format: 1
