# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_function_amplifier
label: Function Amplifier Model
category: '[Declip]/Amplifiers'
flags: [show_id, python]

parameters:
-   id: function
    label: Function
    dtype: raw
    default: 'lambda x: x / np.sqrt(1 + abs(x)**2 / 4)'
-   id: max_amplitude
    label: Max Amplitude
    dtype: raw
    default: None
    hide: part

value: ${ declip.function_amplifier(function, max_amplitude=max_amplitude) }

asserts:
- ${ callable(function) }
- ${ max_amplitude is None or max_amplitude > 0 }

templates:
    imports: |-
        import numpy as np
        from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.function_amplifier(${function},
        max_amplitude=${max_amplitude})
    callbacks:
    - >-
        self.set_${id}(declip.function_amplifier(${function},
        **{"max_amplitude": ${max_amplitude}}))

documentation: >-
    An amplifier model from a memoryless Python function, which takes a complex array with a mean
    power of 1 and returns the amplifier's output. Write a lambda, in which NumPy is np, or name a
    function of a Python Module block.


    The function is sampled into a table when the flowgraph starts, and again when a variable in
    the lambda changes. No Python runs on the signal.


    Max Amplitude: the input amplitude at which the table ends, or None to choose it.

file_format: 1
