# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_channel_vcvc
label: OAM Channel
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: matrix
    label: Matrix
    dtype: raw
    default: channel
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '0.0'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: rician_k_db
    label: Rician K (dB)
    dtype: raw
    default: None
    hide: part
-   id: symbols_per_fade
    label: Symbols per Fade
    dtype: int
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(matrix) }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(matrix) }

asserts:
- ${ all(len(row) == len(matrix) for row in matrix) }
- ${ noise_power >= 0 }
- ${ seed >= 0 }
- ${ symbols_per_fade >= 1 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.oam_channel_vcvc(${matrix}, ${noise_power}, ${seed}, rician_k_db=${rician_k_db},
        symbols_per_fade=${symbols_per_fade})
    callbacks:
    - set_matrix(${matrix})
    - set_noise_power(${noise_power})
    - set_rician_k_db(${rician_k_db})

documentation: >-
    Multiplies a vector of antennas by a square matrix, with a row for each receiving antenna,
    and adds noise to each.


    Rician K: the direct part's power over that of random scattering, or None for no scattering.
    The scattering is drawn anew after Symbols per Fade.


    cmd keys: matrix, noise_power, rician_k_db.

file_format: 1
