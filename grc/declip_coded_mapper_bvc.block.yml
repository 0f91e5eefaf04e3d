# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_coded_mapper_bvc
label: Coded Mapper
category: '[Declip]/Coding'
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
-   id: code
    label: Code
    dtype: raw
    default: code

inputs:
-   domain: stream
    label: in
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
- ${ hasattr(constellation, 'points') }
- ${ hasattr(code, 'lifting_size') }
- ${ code.coded_bits % constellation.bits_per_symbol() == 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.coded_mapper_bvc(${grid}, ${constellation}, ${code})
    callbacks:
    - set_constellation(${constellation})

documentation: >-
    Encodes transport blocks, one bit a byte, and maps them to vectors of data and pilots. Each
    block starts a new symbol and takes as many as it needs; known points fill the last.


    It does not scramble. Long runs of equal bits make high peaks, so scramble such data first.


    cmd key: constellation.

file_format: 1
