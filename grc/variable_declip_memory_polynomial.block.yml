# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_memory_polynomial
label: Memory Polynomial
category: '[Declip]/Amplifiers'
flags: [show_id, python]

parameters:
-   id: terms
    label: Terms
    dtype: raw
    default: '[(0, 0, 0), (0, 0, 2), (1, 1, 0)]'
-   id: coefficients
    label: Coefficients
    dtype: complex_vector
    default: '[1, -0.08, 0.1j]'
-   id: input_power
    label: Input Power
    dtype: real
    default: '1.0'
    hide: part
-   id: max_amplitude
    label: Max Amplitude
    dtype: raw
    default: '2.0'

value: ${ declip.memory_polynomial(terms, coefficients, input_power, max_amplitude) }

asserts:
- ${ 0 < len(terms) == len(coefficients) }
- ${ all(len(term) == 3 for term in terms) }
- ${ input_power > 0 }
- ${ max_amplitude is None or max_amplitude > 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.memory_polynomial(${terms}, ${coefficients}, ${input_power},
        ${max_amplitude})
    callbacks:
    - >-
        self.set_${id}(declip.memory_polynomial(${terms}, ${coefficients}, ${input_power},
        ${max_amplitude}))

documentation: >-
    The generalised memory polynomial. Each term is (lag, envelope_lag, power), and adds
    coefficient * x[n - lag] * |x[n - envelope_lag]|^power.


    Max Amplitude: x is the input limited to this, which bounds the output. None leaves it
    unlimited.

file_format: 1
