# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_comb_layout
label: Frame Layout (Comb Pilots)
category: '[Declip]/OFDM'
flags: [show_id, python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: constellation
    label: Constellation
    dtype: raw
    default: qam
-   id: empty_carriers
    label: Empty Carriers
    dtype: raw
    default: '[]'
    hide: part

value: >-
    ${ declip.comb_layout(grid, constellation, empty_carriers) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.comb_layout(${grid}, ${constellation}, ${empty_carriers})
    callbacks:
    - >-
        self.set_${id}(declip.comb_layout(${grid}, ${constellation}, ${empty_carriers}))

documentation: >-
    The layout of a frame whose pilots are those of the Carrier Grid, for the Distortion Canceller.
    It has a symbol for each row of the grid's Pilot Symbols.


    Empty Carriers: those of the grid on which nothing is sent, such as DC and the guard bands.

file_format: 1
