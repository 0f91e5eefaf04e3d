# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_joint_mcnc_receiver_vcvc
label: Joint MCNC Receiver
category: '[Declip]/MIMO'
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
-   id: antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: iterations
    label: Iterations
    dtype: int
    default: '8'
-   id: users
    label: Users
    dtype: int
    default: '2'
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: channel
    label: Channel
    dtype: raw
    default: None
-   id: precoder
    label: Precoder
    dtype: raw
    default: None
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
    label: others
    dtype: complex
    vlen: ${ (users - 1) * len(grid) }
-   domain: stream
    label: taps
    dtype: complex
    vlen: ${ antennas * len(grid) }
    optional: true
-   domain: stream
    label: weights
    dtype: complex
    vlen: ${ users * antennas * len(grid) }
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
    dtype: complex
    vlen: ${ len(grid) }

asserts:
- ${ hasattr(grid, 'fft_len') }
- ${ hasattr(constellation, 'points') }
- >-
    ${ all(hasattr(model, 'bussgang_gain') for model in (amplifier if isinstance(amplifier,
    (list, tuple)) else [amplifier])) }
- ${ antennas >= 1 }
- ${ 0 <= iterations <= 10000 }
- ${ 1 <= threads <= 256 }
- ${ channel is None or len(channel) in (antennas, antennas * len(grid)) }
- ${ users >= 2 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.mcnc_receiver_vcvc(${grid}, ${constellation}, ${amplifier}, ${antennas},
        ${iterations}, users=${users}, threads=${threads}, channel=${channel},
        precoder=${precoder}, model_fft_len=${model_fft_len})
    callbacks:
    - set_constellation(${constellation})
    - set_amplifier(${amplifier})
    - set_iterations(${iterations})
    - set_threads(${threads})
    - set_channel(${channel})
    - set_precoder(${precoder})

documentation: >-
    An MCNC receiver that is told the other users' symbols, a vector with a row for each on the
    others input. It bounds what joint cancellation could gain.


    Channel: antennas x carriers. Precoder: users x antennas x carriers, with our user first.
    Both may also come on their ports, in tags named channel and precoder, or on the taps and
    weights inputs. Until the block has them it logs an error and outputs zeros.


    Amplifier: one model for all antennas, or a list of one for each. The back-off refers to the
    mean antenna.


    cmd keys: amplifier, ibo_db, channel, precoder, constellation, iterations, threads.

file_format: 1
