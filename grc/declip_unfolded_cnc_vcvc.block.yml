# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_unfolded_cnc_vcvc
label: Unfolded CNC
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: model
    label: Model
    dtype: raw
    default: model
-   id: mode_gains
    label: Mode Gains
    dtype: raw
    default: None
    hide: part
-   id: noise_variance
    label: Noise Variance
    dtype: raw
    default: None
    hide: part
-   id: search
    label: Search
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ model.modes }
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: mode_gains
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ model.modes }

asserts:
- ${ hasattr(model, 'thresholds') }
- ${ mode_gains is None or len(mode_gains) in (0, model.modes) }
- ${ noise_variance is None or noise_variance >= 0 }

templates:
    imports: from gnuradio import declip
    make: declip.unfolded_cnc_vcvc(${model}, ${mode_gains}, ${noise_variance}, ${search})
    callbacks:
    - set_model(${model})
    - set_mode_gains(${mode_gains})
    - set_noise_variance(${noise_variance})
    - set_search(${search})

documentation: >-
    Kamiya's trained receiver: equalised modes in, soft symbols out. The model must be for the
    transmitter's N, J, clipping ratio and QAM.


    Mode Gains: the channel that the equaliser undid, as a gain for each mode or, between
    misaligned arrays, declip.oam.mode_matrix. Noise Variance: that of a mode before
    equalisation. An OAM Equalizer with pilots gives both in tags.


    Search: looks for better decisions on the vectors that seem doubtful. It closes most of the
    gap to the unclipped link, and takes several times as long.


    cmd keys: model, mode_gains, noise_variance, search.

file_format: 1
