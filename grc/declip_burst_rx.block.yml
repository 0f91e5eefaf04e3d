# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_burst_rx
label: Burst Receiver
category: '[Declip]/Radio'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: before
    optional: true
-   domain: message
    id: after
    optional: true

asserts:
- ${ link.max_packet_bytes > 0 }

templates:
    imports: from gnuradio import declip
    make: declip.burst_rx(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    A radio's samples to PDUs of bytes. It finds each frame, follows its frequency, clock, phase and
    channel, and cancels the transmitter's distortion. The metadata hold SNR, EVM, offsets and time.


    before, after: each frame's first points without and with cancellation, for a constellation
    sink whose type is Complex Message.


    A Function Probe can call statistics() for the levels and the counts of preambles and headers.


    cmd keys: ibo_db, iterations. A change costs the packet that is under way.

file_format: 1
