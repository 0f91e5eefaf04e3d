# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_coded_receiver_vcb
label: Coded Receiver
category: '[Declip]/Coding'
flags: [python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: constellation
    label: Constellation
    dtype: raw
    default: qam
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: pa
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: noise_variance
    label: Noise Variance
    dtype: real
    default: '0.01'
-   id: iterations
    label: Cancellations
    dtype: int
    default: '12'
-   id: decoder_iterations
    label: Decoder Iterations
    dtype: int
    default: '50'
    hide: part
-   id: in_loop
    label: Decoder in the Loop
    dtype: bool
    default: 'True'
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: antennas
    label: Antennas
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: exact
    label: Run Every Antenna
    dtype: bool
    default: 'False'
    hide: part
    category: Advanced
-   id: channel
    label: Channel
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: precoder
    label: Precoder
    dtype: raw
    default: None
    hide: part
    category: Advanced
-   id: model_fft_len
    label: Model FFT Length
    dtype: raw
    default: None
    hide: part
    category: Advanced

inputs:
-   domain: stream
    label: in
    dtype: complex
    vlen: ${ len(grid) }
-   domain: stream
    label: taps
    dtype: complex
    vlen: ${ (antennas or 1) * len(grid) }
    optional: true
-   domain: stream
    label: weights
    dtype: complex
    vlen: ${ (antennas or 1) * len(grid) }
    optional: true
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: channel
    optional: true
-   domain: message
    id: precoder
    optional: true

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }
- ${ hasattr(code, 'lifting_size') }
- ${ code.coded_bits % constellation.bits_per_symbol() == 0 }
- ${ noise_variance >= 0 }
- ${ 0 <= iterations <= 10000 }
- ${ 1 <= decoder_iterations <= 10000 }
- ${ 1 <= threads <= 256 }
- ${ antennas is None or antennas >= 1 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.coded_receiver_vcb(${grid}, ${constellation}, ${amplifier}, ${code},
        ${noise_variance}, ${iterations}, ${threads}, decoder_iterations=${decoder_iterations},
        in_loop=${in_loop}, antennas=${antennas}, exact=${exact}, model_fft_len=${model_fft_len},
        channel=${channel}, precoder=${precoder})
    callbacks:
    - set_constellation(${constellation})
    - set_amplifier(${amplifier})
    - set_noise_variance(${noise_variance})
    - set_iterations(${iterations})
    - set_decoder_iterations(${decoder_iterations})
    - set_in_loop(${in_loop})
    - set_threads(${threads})
    - set_channel(${channel})
    - set_precoder(${precoder})

documentation: >-
    Decodes what the Coded Mapper sent, and cancels the distortion from the decoder's soft
    symbols until the CRC is good. The first bit of each transport block has a tag crc_ok.


    Noise Variance: on a carrier, before equalisation, and without the distortion.


    Decoder in the Loop: if not, CNC runs on hard decisions first, and the decoder after it.


    Antennas: None for one amplifier, with an optional channel and the precoder as its weights.
    With a number the link is that of the MCNC Receiver.


    cmd keys: amplifier, ibo_db, channel, precoder, constellation, noise_variance, iterations,
    decoder_iterations, in_loop, threads.

file_format: 1
