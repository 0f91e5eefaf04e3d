# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_hoc_model
label: HOC Model File
category: '[Declip]/Receivers'
flags: [show_id, python]

parameters:
-   id: path
    label: File
    dtype: file_open
    default: ''

value: ${ declip.load_hoc(path) }

asserts:
- ${ len(path) > 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.load_hoc(${path})
    callbacks:
    - self.set_${id}(declip.load_hoc(${path}))

documentation: >-
    A model of higher-order combining, from a JSON file that declip.save_hoc wrote.

file_format: 1
