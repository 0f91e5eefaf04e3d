# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_amplifier_file
label: Amplifier Model File
category: '[Declip]/Amplifiers'
flags: [show_id, python]

parameters:
-   id: path
    label: File
    dtype: file_open

value: ${ declip.load_amplifier(path) }

asserts:
- ${ len(path) > 0 }

templates:
    imports: from gnuradio import declip
    var_make: self.${id} = ${id} = declip.load_amplifier(${path})
    callbacks:
    - self.set_${id}(declip.load_amplifier(${path}))

documentation: >-
    An amplifier model from a JSON file that declip fit or declip.save_amplifier wrote. It keeps
    the scale of its captures, so give the modulator and demodulator its input_power as their
    Signal Power.

file_format: 1
