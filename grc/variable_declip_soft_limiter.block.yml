# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_soft_limiter
label: Soft Limiter
category: '[Declip]/Amplifiers'
flags: [show_id, python]

parameters:
-   id: ibo_db
    label: Back-off (dB)
    dtype: real
    default: '3.0'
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

value: ${ declip.soft_limiter(ibo_db, input_power, gain) }

asserts:
- ${ -60 <= ibo_db <= 120 }
- ${ input_power > 0 }
- ${ gain != 0 }

templates:
    imports: from gnuradio import declip
    var_make: self.${id} = ${id} = declip.soft_limiter(${ibo_db}, ${input_power}, ${gain})
    callbacks:
    - self.set_${id}(declip.soft_limiter(${ibo_db}, ${input_power}, ${gain}))

documentation: >-
    An amplifier model that limits the envelope and keeps the phase.


    Back-off: the saturation power over Input Power.

file_format: 1
