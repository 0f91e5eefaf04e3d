# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_nr_ldpc_encoder
label: 5G NR LDPC Encoder Definition
category: '[Declip]/Coding'
flags: [show_id, python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: bits_per_symbol
    label: Bits per Symbol
    dtype: int
    default: '1'

value: ${ declip.nr_ldpc_encoder(code, bits_per_symbol) }

asserts:
- ${ hasattr(code, 'lifting_size') }
- ${ 1 <= bits_per_symbol <= 16 }
- ${ code.coded_bits % bits_per_symbol == 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.nr_ldpc_encoder(${code}, ${bits_per_symbol})

documentation: >-
    An encoder for the stock FEC blocks. A packet or a PDU holds any whole number of transport
    blocks. In a packed block, its bits must fill whole bytes before and after coding.


    Bits per Symbol: the rows of the standard's bit interleaver. 1 leaves the bits in order.

file_format: 1
