# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_nr_ldpc_decoder
label: 5G NR LDPC Decoder Definition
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
-   id: iterations
    label: Iterations
    dtype: int
    default: '50'
-   id: calibrated
    label: Input Is LLRs
    dtype: bool
    default: 'False'

value: ${ declip.nr_ldpc_decoder(code, bits_per_symbol, iterations, calibrated) }

asserts:
- ${ hasattr(code, 'lifting_size') }
- ${ 1 <= bits_per_symbol <= 16 }
- ${ code.coded_bits % bits_per_symbol == 0 }
- ${ 1 <= iterations <= 10000 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.nr_ldpc_decoder(${code}, ${bits_per_symbol}, ${iterations},
        ${calibrated})

documentation: >-
    A decoder for the stock FEC blocks. Soft bits are positive for a 1. It stops on a good CRC.
    A packet or a PDU holds any whole number of transport blocks.


    Input Is LLRs: whether they are ln(P(1) / P(0)), as from the Soft Demapper. If not, any scale
    will do.

file_format: 1
