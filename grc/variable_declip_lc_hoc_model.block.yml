# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_lc_hoc_model
label: LC-HOC Model
category: '[Declip]/Receivers'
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
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: pa
-   id: order
    label: Order
    dtype: int
    default: '5'
    options: ['3', '5']

value: ${ declip.train_lc_hoc(grid, constellation, amplifier, order) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }
- ${ hasattr(amplifier, 'bussgang_gain') }
- ${ order in (3, 5) }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.train_lc_hoc(${grid}, ${constellation}, ${amplifier},
        ${order})
    callbacks:
    - self.set_${id}(declip.train_lc_hoc(${grid}, ${constellation}, ${amplifier}, ${order}))

documentation: >-
    Trains higher-order combining for an amplifier, without noise. The model takes equalised
    input, and suits a high SNR.


    Training takes a moment for 6 carriers, and about a minute for 12. For that many, train once
    and use a HOC Model File.

file_format: 1
