# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_im_mapper_bvc
label: OAM-IM Mapper
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme

inputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ scheme.modes }

asserts:
- ${ hasattr(scheme, 'combinations') }

templates:
    imports: from gnuradio import declip
    make: declip.oam_im_mapper_bvc(${scheme})
    callbacks:
    - set_scheme(${scheme})

documentation: >-
    From bits, one a byte, to vectors of modes with index modulation. The mean mode has a power
    of 1.


    cmd key: scheme, with as many modes and bits.

file_format: 1
