# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_frame_layout
label: Frame Layout
category: '[Declip]/OFDM'
flags: [show_id, python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: constellations
    label: Constellations
    dtype: raw
    default: '[qam]'
-   id: kinds
    label: Kinds
    dtype: raw
    default: '[[0] * len(grid)]'
    hide: part
-   id: known
    label: Known Values
    dtype: raw
    default: None
    hide: part

value: >-
    ${ declip.frame_layout(grid, constellations, kinds, known) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ len(constellations) > 0 }
- ${ len(kinds) > 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.frame_layout(${grid}, ${constellations}, ${kinds}, ${known})
    callbacks:
    - >-
        self.set_${id}(declip.frame_layout(${grid}, ${constellations}, ${kinds}, ${known}))

documentation: >-
    What each element of a repeating frame is, for the Distortion Canceller.


    Kinds: a row for each OFDM symbol, with an entry for each carrier of the grid. It is an index
    into Constellations, or -1 for an element whose value is in Known Values.


    Known Values: the same shape, with a pilot's boost. 0 is an empty element.

file_format: 1
