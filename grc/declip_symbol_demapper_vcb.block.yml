# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_symbol_demapper_vcb
label: Symbol Demapper
category: '[Declip]/OFDM'
flags: [python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: constellation
    label: Constellation
    dtype: raw
    default: qam

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid) }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ constellation.arity() == 2 ** constellation.bits_per_symbol() }

templates:
    imports: from gnuradio import declip
    make: declip.symbol_demapper_vcb(${grid}, ${constellation})
    callbacks:
    - set_constellation(${constellation})

documentation: >-
    Gives the bits of the point nearest to each data carrier, one a byte and most significant
    first.


    cmd key: constellation, which must keep its number of points.

file_format: 1
