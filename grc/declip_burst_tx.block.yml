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
-   id: max_queue_s
    label: Queue Limit (s)
    dtype: raw
    default: None
-   id: drop
    label: When Full, Drop
    dtype: enum
    default: '"oldest"'
    options: ['"oldest"', '"newest"']
    option_labels: [Oldest, Newest]
    hide: part
-   id: shared_frame_bytes
    label: Shared Frame (bytes)
    dtype: int
    default: '0'
    hide: part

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
- ${ max_queue_s is None or (max_queue_s >= 0 and link.sample_rate_hz is not None) }
- ${ 0 <= shared_frame_bytes <= 65536 }

templates:
    imports: from gnuradio import declip
    make: declip.burst_tx(${link}, ${max_queue_s}, ${drop}, ${shared_frame_bytes})
    callbacks:
    - set_link(${link})
    - set_max_queue_s(${max_queue_s})
    - set_drop(${drop})
    - set_shared_frame_bytes(${shared_frame_bytes})

documentation: >-
    PDUs of bytes to bursts of samples, clipped if the link says so.


    A burst has the tags tx_sob, tx_eob and packet_len. Leave the length tag of a USRP
    sink empty, and use this module's Soapy Transmitter for a SoapySDR device.
    A PDU's metadata, such as tx_time, become tags on the burst's first sample.


    Queue Limit: the most air time that may wait in the queue of PDUs, or None for no limit. It
    needs the link's sample rate.


    When Full, Drop: the frames that have waited longest, or the PDU that has just come.
    packets_dropped() counts the PDUs.


    Shared Frame: PDUs that are waiting together share a frame of up to this many bytes, or none
    with 0. No PDU waits for others, and one with tx_time has a frame of its own. The receiver needs
    no setting for this.


    cmd keys: ibo_db, peak, max_queue_s, drop, shared_frame_bytes.

file_format: 1
