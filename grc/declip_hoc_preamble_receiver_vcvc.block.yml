# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_hoc_preamble_receiver_vcvc
label: HOC Preamble Receiver
category: '[Declip]/Receivers'
flags: [python]

parameters:
-   id: preamble
    label: Preamble
    dtype: raw
    default: preamble
-   id: carriers
    label: Grid or Carriers
    dtype: raw
    default: grid
-   id: order
    label: Order
    dtype: int
    default: '5'
    options: ['3', '5']
-   id: frame_len
    label: Frame Length
    dtype: raw
    default: None

inputs:
-   domain: stream
    label: in
    dtype: complex
    vlen: ${ len(carriers) }
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(carriers) }

asserts:
- ${ order in (3, 5) }
- ${ len(preamble[0]) == len(carriers) }
- ${ frame_len is None or frame_len > 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.hoc_preamble_receiver_vcvc(${preamble}, ${carriers}, ${order}, ${frame_len})
    callbacks:
    - set_order(${order})

documentation: >-
    Trains higher-order combining on a known preamble at the start of the stream, and gives soft
    symbols for the vectors after it. It needs to know neither the amplifier nor the channel.


    Preamble: symbols x carriers. For 6 carriers and order 5, about 2,500 symbols do well. If
    what arrives cannot train a model, the block logs the cause and keeps its last model. Until it
    has one, its output is zero.


    Frame Length: the data vectors before the preamble comes again, or None if it never does.


    cmd key: order.

file_format: 1
