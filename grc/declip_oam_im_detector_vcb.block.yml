# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_im_detector_vcb
label: OAM-IM Detector
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: scheme
    label: Scheme
    dtype: raw
    default: scheme
-   id: noise_variance
    label: Noise Variance
    dtype: real
    default: '0.1'
-   id: method
    label: Method
    dtype: string
    default: llr
    options: ["ml", "llr"]
    option_labels: ["ML", "LLR"]
-   id: exact
    label: Exact Sums
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ scheme.modes }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    label: bits
    dtype: byte
-   domain: stream
    label: llr
    dtype: float
    optional: true

asserts:
- ${ hasattr(scheme, 'combinations') }
- ${ noise_variance >= 0 }
- ${ method == 'llr' or scheme.bits <= 20 }

templates:
    imports: from gnuradio import declip
    make: declip.oam_im_detector_vcb(${scheme}, ${noise_variance}, ${method}, exact=${exact})
    callbacks:
    - set_scheme(${scheme})
    - set_noise_variance(${noise_variance})
    - set_method(${method})
    - set_exact(${exact})

documentation: >-
    From equalised vectors of modes to bits, one a byte. The llr output gives ln(P(1) / P(0)) for
    each.


    Method: ML tries every code word. LLR makes the same decisions in far less time, unless Exact
    Sums replaces its maxima with Basar's sums.


    Noise Variance: that of an equalised mode. Only the soft bits and the exact sums depend on
    it.


    cmd keys: scheme, noise_variance, method, exact.

file_format: 1
