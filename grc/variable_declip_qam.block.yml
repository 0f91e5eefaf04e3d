# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_qam
label: QAM Constellation
category: '[Declip]/OFDM'
flags: [show_id, python]

parameters:
-   id: order
    label: Points
    dtype: int
    default: '64'

value: ${ declip.qam(order) }

asserts:
- ${ order in [2 ** bits for bits in range(2, 13)] }

templates:
    imports: from gnuradio import declip
    var_make: self.${id} = ${id} = declip.qam(${order})
    callbacks:
    - self.set_${id}(declip.qam(${order}))

documentation: >-
    Gray-labelled QAM of unit mean power, with a power of two from 4 to 4096 points. It is a
    stock constellation object, so stock blocks take it too.

file_format: 1
