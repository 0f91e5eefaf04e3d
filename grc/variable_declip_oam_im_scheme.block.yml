# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_oam_im_scheme
label: OAM-IM Scheme
category: '[Declip]/OAM'
flags: [show_id, python]

parameters:
-   id: modes
    label: Modes (N)
    dtype: int
    default: '4'
-   id: active
    label: Active Modes
    dtype: int
    default: '2'
-   id: order
    label: Order
    dtype: int
    default: '4'
-   id: psk
    label: PSK
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part
-   id: index_bits
    label: Index Bits
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: combinations
    label: Combinations
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: angles_rad
    label: Angles (rad)
    dtype: raw
    default: None
    hide: part
    category: Advanced

value: >-
    ${ declip.oam_im_scheme(modes, active, order, psk=psk, index_bits=index_bits,
    combinations=combinations, angles_rad=angles_rad) }

asserts:
- ${ 1 <= active <= modes <= 64 }
- ${ order in [2 ** bits for bits in range(11)] }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.oam_im_scheme(${modes}, ${active}, ${order}, psk=${psk},
        index_bits=${index_bits}, combinations=${combinations}, angles_rad=${angles_rad})
    # GRC would turn a keyword into self.keyword wherever a variable has the same name.
    callbacks:
    - >-
        self.set_${id}(declip.oam_im_scheme(${modes}, ${active}, ${order}, **{'psk': ${psk},
        'index_bits': ${index_bits}, 'combinations': ${combinations}, 'angles_rad': ${angles_rad}}))

documentation: >-
    Index modulation: the first bits of a vector choose the active modes, and the rest a point
    for each of those. With all modes active it is plain mode multiplexing.


    Order: 1 for no modulation, 2 for BPSK, and from 4 on QAM, or PSK if that is chosen.


    Index Bits, Combinations and Angles replace the built-in design.

file_format: 1
