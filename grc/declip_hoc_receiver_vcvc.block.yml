# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_hoc_receiver_vcvc
label: HOC Receiver
category: '[Declip]/Receivers'
flags: [python]

parameters:
-   id: model
    label: Model
    dtype: raw
    default: model
-   id: channel_tag
    label: Channel Tag
    dtype: string
    default: channel
    hide: part
    category: Advanced

inputs:
-   domain: stream
    label: in
    dtype: complex
    vlen: ${ len(model.carriers) }
-   domain: stream
    label: taps
    dtype: complex
    vlen: ${ len(model.carriers) }
    optional: true
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: channel
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(model.carriers) }

asserts:
- ${ hasattr(model, 'coefficients') }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.hoc_receiver_vcvc(${model}, channel_tag=${channel_tag})
    callbacks:
    - set_model(${model})

documentation: >-
    Higher-order combining, for a few carriers: each soft symbol is a trained polynomial of all
    that were received. It makes no decisions.


    Model: a HOC Model File or an LC-HOC Model. The input must be what it was trained on. Given a
    channel (on the taps input, in a tag, or on the channel port), the block divides by it first,
    as LC-HOC needs.


    cmd keys: model, channel. A tag named model also replaces the model.

file_format: 1
