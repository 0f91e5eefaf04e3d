# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_soapy_sink
label: Soapy Transmitter
category: '[Declip]/Radio'
flags: [python, throttle]

parameters:
-   id: address
    label: Device arguments
    dtype: string
    default: driver=hackrf
-   id: sample_rate_hz
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: frequency_hz
    label: Frequency (Hz)
    dtype: real
-   id: gain_db
    label: Gain (dB)
    dtype: real
-   id: antenna
    label: Antenna
    dtype: string
    default: ''
    hide: part
-   id: lo_offset_hz
    label: LO offset (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: bandwidth_hz
    label: Bandwidth (Hz)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: cmd
    optional: true

asserts:
- ${ sample_rate_hz > 0 }
- ${ bandwidth_hz >= 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.soapy_sink(${address}, ${sample_rate_hz}, ${frequency_hz}, ${gain_db},
        antenna=${antenna}, lo_offset_hz=${lo_offset_hz}, bandwidth_hz=${bandwidth_hz})
    callbacks:
    - set_frequency_hz(${frequency_hz})
    - set_gain_db(${gain_db})

documentation: >-
    Transmits through any SoapySDR device, given only its driver, a frequency and a gain.


    Between bursts it sends zeros, so that the driver holds no burst back. When the flowgraph stops
    it waits until the driver's queue has left. It does not obey tx_time.


    An empty antenna leaves the choice to the driver. A bandwidth of 0 takes the narrowest analogue
    filter that passes the whole band. A setting that the device lacks, an LO that does not lock and
    a stream that fails to open each stop the flowgraph before it starts, with the cause.


    cmd keys: frequency_hz, gain_db.

file_format: 1
