# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_scattered_layout
label: Frame Layout (Scattered Pilots)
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
-   id: spacing
    label: Pilot Spacing
    dtype: int
    default: '12'
-   id: shift
    label: Pilot Shift
    dtype: int
    default: '3'
-   id: pilot_values
    label: Pilot Values
    dtype: raw
    default: '1'
    hide: part
-   id: first
    label: First Pilot
    dtype: int
    default: '0'
    hide: part
-   id: symbol_spacing
    label: Symbol Spacing
    dtype: int
    default: '1'
    hide: part
-   id: empty_carriers
    label: Empty Carriers
    dtype: raw
    default: '[]'
    hide: part

value: >-
    ${ declip.scattered_layout(grid, constellation, spacing, shift, pilot_values, first,
    symbol_spacing, empty_carriers) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }
- ${ 1 <= spacing <= len(grid) }
- ${ symbol_spacing >= 1 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.scattered_layout(${grid}, ${constellation}, ${spacing},
        ${shift}, ${pilot_values}, ${first}, ${symbol_spacing}, ${empty_carriers})
    callbacks:
    - >-
        self.set_${id}(declip.scattered_layout(${grid}, ${constellation}, ${spacing}, ${shift},
        ${pilot_values}, ${first}, ${symbol_spacing}, ${empty_carriers}))

documentation: >-
    The layout of a frame whose pilots move, for the Distortion Canceller. Every Symbol Spacing
    symbols there is one with a pilot at every Pilot Spacing positions. They start at First Pilot,
    and move by Pilot Shift each time. The grid's own pilots are in every symbol.


    Pilot Values: one number, a value for each carrier, or a row of those for each symbol, with the
    boost.


    Empty Carriers: those of the grid on which nothing is sent, such as DC and the guard bands.

file_format: 1
