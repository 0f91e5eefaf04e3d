# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_polynomial_amplifier
label: Polynomial Model
category: '[Declip]/Amplifiers'
flags: [show_id, python]

parameters:
-   id: coefficients
    label: Coefficients
    dtype: complex_vector
    default: '[1, 0, -0.08]'
-   id: input_power
    label: Input Power
    dtype: real
    default: '1.0'
    hide: part
-   id: max_amplitude
    label: Max Amplitude
    dtype: raw
    default: '2.0'

value: ${ declip.polynomial_amplifier(coefficients, input_power, max_amplitude) }

asserts:
- ${ 1 <= len(coefficients) <= 16 }
- ${ input_power > 0 }
- ${ max_amplitude is None or max_amplitude > 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.polynomial_amplifier(${coefficients}, ${input_power},
        ${max_amplitude})
    callbacks:
    - >-
        self.set_${id}(declip.polynomial_amplifier(${coefficients}, ${input_power},
        ${max_amplitude}))

documentation: >-
    An amplifier model: y = x * (c[0] + c[1] |x| + c[2] |x|^2 + ...), with complex coefficients.


    Max Amplitude: x is the input limited to this, which bounds the output. None leaves it
    unlimited.

file_format: 1
