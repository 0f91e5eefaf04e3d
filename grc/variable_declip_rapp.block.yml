# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_rapp
label: Rapp Model
category: '[Declip]/Amplifiers'
flags: [show_id, python]

parameters:
-   id: ibo_db
    label: Back-off (dB)
    dtype: real
    default: '3.0'
-   id: smoothness
    label: Smoothness
    dtype: real
    default: '2.0'
-   id: input_power
    label: Input Power
    dtype: real
    default: '1.0'
    hide: part
-   id: gain
    label: Gain
    dtype: complex
    default: '1.0'
    hide: part

value: ${ declip.rapp(ibo_db, smoothness, input_power, gain) }

asserts:
- ${ -60 <= ibo_db <= 120 }
- ${ input_power > 0 }
- ${ gain != 0 }
- ${ smoothness >= 0.1 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.rapp(${ibo_db}, ${smoothness}, ${input_power}, ${gain})
    callbacks:
    - self.set_${id}(declip.rapp(${ibo_db}, ${smoothness}, ${input_power}, ${gain}))

documentation: >-
    A solid-state amplifier: y = x / (1 + (|x| / A)^(2p))^(1 / (2p)), with smoothness p and
    saturation amplitude A.


    Back-off: the saturation power over Input Power.

file_format: 1
