# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_nr_ldpc
label: 5G NR LDPC Code
category: '[Declip]/Coding'
flags: [show_id, python]

parameters:
-   id: info_bits
    label: Information Bits
    dtype: int
    default: '8192'
-   id: coded_bits
    label: Coded Bits
    dtype: int
    default: '12288'
-   id: base_graph
    label: Base Graph
    dtype: raw
    default: None
    hide: part
-   id: redundancy_version
    label: Redundancy Version
    dtype: int
    default: '0'
    hide: part

value: >-
    ${ declip.nr_ldpc(info_bits, coded_bits, base_graph=base_graph,
    redundancy_version=redundancy_version) }

asserts:
- ${ 0 < info_bits < coded_bits }
- ${ base_graph in (None, 1, 2) }
- ${ 0 <= redundancy_version <= 3 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.nr_ldpc(${info_bits}, ${coded_bits},
        base_graph=${base_graph}, redundancy_version=${redundancy_version})

documentation: >-
    The coding of a transport block as in 3GPP TS 38.212: CRC, segmentation, LDPC and rate
    matching. It is for one layer, and has no limited-buffer rate matching.


    Coded Bits: a multiple of the constellation's bits. Whole OFDM symbols waste nothing.


    Base Graph: None chooses it as the standard does.

file_format: 1
