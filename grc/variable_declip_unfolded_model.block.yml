# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_unfolded_model
label: Unfolded CNC Model
category: '[Declip]/OAM'
flags: [show_id, python]

parameters:
-   id: model
    label: Name or File
    dtype: string
    default: uca8-256qam-g1.5-l16

value: ${ declip.load_unfolded(model) }

asserts:
- ${ len(model) > 0 }

templates:
    imports: from gnuradio import declip
    var_make: self.${id} = ${id} = declip.load_unfolded(${model})
    callbacks:
    - self.set_${id}(declip.load_unfolded(${model}))

documentation: >-
    A trained model: one that declip.oam.shipped_models() lists, or a JSON file that declip train
    wrote. Its modes, oversampling, order and gamma describe the link that it is for.

file_format: 1
