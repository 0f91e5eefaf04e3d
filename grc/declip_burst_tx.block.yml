# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_burst_tx
label: Burst Transmitter
category: '[Declip]/Radio'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link

inputs:
-   domain: message
    id: pdus
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ link.max_packet_bytes > 0 }

templates:
    imports: from gnuradio import declip
    make: declip.burst_tx(${link})
    callbacks:
    - set_link(${link})

documentation: >-
    PDUs of bytes to bursts of samples, clipped if the link says so.


    A burst has the tags tx_sob, tx_eob and packet_len. Leave the length tag of a USRP
    sink empty, and use this module's Soapy Transmitter for a SoapySDR device.
    A PDU's metadata, such as tx_time, become tags on the burst's first sample.


    cmd keys: ibo_db, peak.

file_format: 1
