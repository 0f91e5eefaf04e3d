# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_layout_file
label: Frame Layout File
category: '[Declip]/OFDM'
flags: [show_id, python]

parameters:
-   id: path
    label: File
    dtype: file_open
    default: ''

value: >-
    ${ declip.load_layout(path) }

asserts:
- ${ len(path) > 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.load_layout(${path})
    callbacks:
    - >-
        self.set_${id}(declip.load_layout(${path}))

documentation: >-
    A frame layout for the Distortion Canceller, from a JSON file that declip.save_layout wrote.

file_format: 1
