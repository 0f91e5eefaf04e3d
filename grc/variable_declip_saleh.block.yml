# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_saleh
label: Saleh Model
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
-   id: alpha_a
    label: alpha_a
    dtype: real
    default: '2.1587'
    hide: part
-   id: beta_a
    label: beta_a
    dtype: real
    default: '1.1517'
    hide: part
-   id: alpha_phi
    label: alpha_phi
    dtype: real
    default: '4.0033'
    hide: part
-   id: beta_phi
    label: beta_phi
    dtype: real
    default: '9.104'
    hide: part

value: >-
    ${ declip.saleh(ibo_db, input_power, gain, alpha_a=alpha_a, beta_a=beta_a,
    alpha_phi=alpha_phi, beta_phi=beta_phi) }

asserts:
- ${ -60 <= ibo_db <= 120 }
- ${ input_power > 0 }
- ${ gain != 0 }
- ${ min(alpha_a, beta_a, beta_phi) > 0 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.saleh(${ibo_db}, ${input_power}, ${gain},
        alpha_a=${alpha_a}, beta_a=${beta_a}, alpha_phi=${alpha_phi}, beta_phi=${beta_phi})
    # GRC would turn a keyword into self.keyword wherever a variable has the same name.
    callbacks:
    - >-
        self.set_${id}(declip.saleh(${ibo_db}, ${input_power}, ${gain}, **{'alpha_a': ${alpha_a},
        'beta_a': ${beta_a}, 'alpha_phi': ${alpha_phi}, 'beta_phi': ${beta_phi}}))

documentation: >-
    A travelling-wave tube: y = x alpha_a / (1 + beta_a r^2), turned by alpha_phi r^2 / (1 +
    beta_phi r^2) radians. r is |x|, scaled so that the output peaks at saturation.


    Back-off: the saturation power over Input Power.

file_format: 1
