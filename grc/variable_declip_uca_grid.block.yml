# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_uca_grid
label: UCA Grid
category: '[Declip]/OAM'
flags: [show_id, python]

parameters:
-   id: modes
    label: Modes (N)
    dtype: int
    default: '8'
-   id: oversampling
    label: Oversampling (J)
    dtype: real
    default: '2'

value: ${ declip.oam.grid(modes, oversampling) }

asserts:
- ${ 1 <= modes <= 256 }
- ${ oversampling >= 1 }
- ${ abs(modes * oversampling - round(modes * oversampling)) < 1e-6 }

templates:
    imports: from gnuradio import declip
    var_make: self.${id} = ${id} = declip.oam.grid(${modes}, ${oversampling})
    callbacks:
    - self.set_${id}(declip.oam.grid(${modes}, ${oversampling}))

documentation: >-
    The modes of a circular array as a carrier grid, for the symbol mapper, the demapper and any
    other block that takes one.

file_format: 1
