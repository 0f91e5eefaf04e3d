# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_table_amplifier
label: AM/AM and AM/PM Table
category: '[Declip]/Amplifiers'
flags: [show_id, python]

parameters:
-   id: input_amplitudes
    label: Input
    dtype: real_vector
    default: '[0, 1, 1.5, 2]'
-   id: output_amplitudes
    label: Output
    dtype: real_vector
    default: '[0, 1, 1.35, 1.45]'
-   id: phases_deg
    label: Phase (deg)
    dtype: real_vector
    default: '[0, 1, 4, 8]'
-   id: input_power
    label: Input Power
    dtype: real
    default: '1.0'
    hide: part

value: >-
    ${ declip.table_amplifier(input_amplitudes, output_amplitudes, phases_deg, input_power) }

asserts:
- ${ 2 <= len(input_amplitudes) == len(output_amplitudes) }
- ${ len(phases_deg) in (0, len(input_amplitudes)) }
- ${ list(input_amplitudes) == sorted(set(input_amplitudes)) }
- ${ input_power > 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.table_amplifier(${input_amplitudes}, ${output_amplitudes},
        ${phases_deg}, ${input_power})
    callbacks:
    - >-
        self.set_${id}(declip.table_amplifier(${input_amplitudes}, ${output_amplitudes},
        ${phases_deg}, ${input_power}))

documentation: >-
    An amplifier model from measured amplitudes and phases, joined by straight lines. The input
    amplitudes must rise. Beyond the last row the output stays as it is there.

file_format: 1
