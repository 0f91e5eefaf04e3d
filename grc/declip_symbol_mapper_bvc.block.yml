# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_symbol_mapper_bvc
label: Symbol Mapper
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
    dtype: byte
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ constellation.arity() == 2 ** constellation.bits_per_symbol() }

templates:
    imports: from gnuradio import declip
    make: declip.symbol_mapper_bvc(${grid}, ${constellation})
    callbacks:
    - set_constellation(${constellation})

documentation: >-
    Maps bits, one a byte and most significant first, to vectors of data and pilots.


    cmd key: constellation, which must keep its number of points.

file_format: 1
