# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_burst_link
label: Burst Link
category: '[Declip]/Radio'
flags: [show_id, python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: constellation
    label: Constellation
    dtype: raw
    default: qam
-   id: cp_len
    label: Prefix Length
    dtype: int
    default: '64'
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: raw
    default: samp_rate
-   id: ibo_db
    label: Clip Back-off (dB)
    dtype: raw
    default: '2.0'
-   id: code
    label: LDPC Code
    dtype: raw
    default: None
-   id: window_len
    label: Window Length
    dtype: int
    default: '8'
    hide: part
-   id: pilot_spacing
    label: Pilot Spacing
    dtype: int
    default: '32'
    hide: part
-   id: scattered_pilots
    label: Scattered Pilots
    dtype: bool
    default: 'False'
    hide: part
-   id: interleaver_depth
    label: Interleaver Depth
    dtype: int
    default: '1'
    hide: part
-   id: rounds
    label: Clipping Rounds
    dtype: int
    default: '1'
    hide: part
-   id: model_fft_len
    label: Model FFT Length
    dtype: raw
    default: None
    hide: part
-   id: max_packet_bytes
    label: Longest Packet (bytes)
    dtype: int
    default: '65536'
    hide: part
-   id: peak
    label: Peak
    dtype: real
    default: '0.9'
    hide: part
    category: Transmitter
-   id: headroom_db
    label: Headroom (dB)
    dtype: raw
    default: None
    hide: part
    category: Transmitter
-   id: lead_len
    label: Zeros Before
    dtype: int
    default: '128'
    hide: part
    category: Transmitter
-   id: tail_len
    label: Zeros After
    dtype: int
    default: '64'
    hide: part
    category: Transmitter
-   id: method
    label: Method
    dtype: enum
    default: None
    options: [None, '"none"', '"cnc"', '"dar"', '"ep"', '"hoc"', '"coded"']
    option_labels: [Automatic, No cancellation, CNC, DAR, EP, HOC, Decoder in the loop]
    category: Receiver
-   id: iterations
    label: Iterations
    dtype: raw
    default: None
    hide: part
    category: Receiver
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: None
    category: Receiver
-   id: hoc
    label: HOC Model
    dtype: raw
    default: None
    hide: part
    category: Receiver
-   id: decoder_iterations
    label: Decoder Iterations
    dtype: int
    default: '50'
    hide: part
    category: Receiver
-   id: repair_bits
    label: Repair Bits
    dtype: int
    default: '8'
    hide: part
    category: Receiver

value: >-
    ${ declip.burst_link(grid, constellation, cp_len, sample_rate_hz=sample_rate_hz, ibo_db=ibo_db,
    code=code, window_len=window_len, pilot_spacing=pilot_spacing, rounds=rounds,
    model_fft_len=model_fft_len, max_packet_bytes=max_packet_bytes, peak=peak,
    headroom_db=headroom_db, lead_len=lead_len, tail_len=tail_len, method=eval(str(method)),
    iterations=iterations, amplifier=amplifier, hoc=hoc, decoder_iterations=decoder_iterations,
    repair_bits=repair_bits, scattered_pilots=scattered_pilots,
    interleaver_depth=interleaver_depth) }

asserts:
- ${ 4 <= cp_len <= grid.fft_len // 4 }
- ${ 0 <= window_len <= cp_len // 2 }
- ${ peak > 0 }
- ${ 1 <= interleaver_depth <= 64 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.burst_link(${grid}, ${constellation}, ${cp_len},
        **{'sample_rate_hz': ${sample_rate_hz}, 'ibo_db': ${ibo_db}, 'code': ${code}, 'window_len':
        ${window_len}, 'pilot_spacing': ${pilot_spacing}, 'rounds': ${rounds}, 'model_fft_len':
        ${model_fft_len}, 'max_packet_bytes': ${max_packet_bytes}, 'peak': ${peak}, 'headroom_db':
        ${headroom_db}, 'lead_len': ${lead_len}, 'tail_len': ${tail_len}, 'method': ${method},
        'iterations': ${iterations}, 'amplifier': ${amplifier}, 'hoc': ${hoc}, 'decoder_iterations':
        ${decoder_iterations}, 'repair_bits': ${repair_bits}, 'scattered_pilots':
        ${scattered_pilots}, 'interleaver_depth': ${interleaver_depth}})
    callbacks:
    - >-
        self.set_${id}(declip.burst_link(${grid}, ${constellation}, ${cp_len}, **{'sample_rate_hz':
        ${sample_rate_hz}, 'ibo_db': ${ibo_db}, 'code': ${code}, 'window_len': ${window_len},
        'pilot_spacing': ${pilot_spacing}, 'rounds': ${rounds}, 'model_fft_len': ${model_fft_len},
        'max_packet_bytes': ${max_packet_bytes}, 'peak': ${peak}, 'headroom_db': ${headroom_db},
        'lead_len': ${lead_len}, 'tail_len': ${tail_len}, 'method': ${method}, 'iterations':
        ${iterations}, 'amplifier': ${amplifier}, 'hoc': ${hoc}, 'decoder_iterations':
        ${decoder_iterations}, 'repair_bits': ${repair_bits}, 'scattered_pilots':
        ${scattered_pilots}, 'interleaver_depth': ${interleaver_depth}}))

documentation: >-
    All the settings of the burst modem. Give the same link to the transmitter and the receiver.
    Lengths are in samples.


    Pilot Spacing: a grid without pilots gets one pilot in so many carriers, or none with 0.


    Scattered Pilots: the pilots move from one payload symbol to the next, so that together they
    cover the band.


    Interleaver Depth: how many transport blocks of the LDPC code are interleaved over the symbols
    that they fill together, so that a ruined symbol costs each block a little. 1 is no interleaving.


    Clip Back-off: the clipper's input back-off, or None for no clipper.


    LDPC Code: the payload's code, or None for an uncoded payload.


    Window Length: the part of the prefix in which one symbol fades into the next.


    Model FFT Length: the samples per symbol at the clipper and the amplifier's model. None is the
    grid's FFT length.


    Peak: the largest magnitude of a sample. Headroom is the ratio of that peak to the mean power
    before clipping; None is the back-off plus 5 dB, and at most 12 dB.


    Method: Automatic puts the decoder in the loop where the link allows it, and is otherwise CNC.
    With Iterations at None, each method uses its own default.


    Amplifier: what the receiver assumes after the clipper. A model, "learn" to estimate one from
    the packets, or None for a linear amplifier.


    HOC Model: for the method HOC, or for the first decisions of CNC or DAR.


    Repair Bits: if an uncoded packet fails its CRC, every change of this many least reliable bits
    is tried.

file_format: 1
