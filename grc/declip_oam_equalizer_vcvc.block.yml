# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_oam_equalizer_vcvc
label: OAM Equalizer
category: '[Declip]/OAM'
flags: [python]

parameters:
-   id: modes
    label: Modes (N)
    dtype: int
    default: '8'
-   id: channel
    label: Channel
    dtype: raw
    default: None
-   id: method
    label: Method
    dtype: string
    default: zf
    options: ["zf", "mmse"]
    option_labels: ["Zero forcing", "MMSE"]
-   id: noise_variance
    label: Noise Variance
    dtype: real
    default: '0.0'
    hide: part
-   id: frame_len
    label: Frame Length
    dtype: int
    default: '0'
-   id: pilot_repeats
    label: Pilot Repeats
    dtype: int
    default: '4'
    hide: part
-   id: pilot_power
    label: Pilot Power
    dtype: real
    default: '1.0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ modes }
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: channel
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ modes }

asserts:
- ${ 1 <= modes <= 256 }
- ${ channel is None or len(channel) in (0, modes) }
- ${ noise_variance >= 0 }
- ${ frame_len >= 0 }
- ${ 2 <= pilot_repeats <= 256 }
- ${ pilot_power > 0 }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.oam_equalizer_vcvc(${modes}, ${channel}, ${method}, ${noise_variance},
        frame_len=${frame_len}, pilot_repeats=${pilot_repeats}, pilot_power=${pilot_power})
    callbacks:
    - set_channel(${channel})
    - set_method(${method})
    - set_noise_variance(${noise_variance})

documentation: >-
    Undoes the gains of the modes and the interference between them.


    Channel: a gain for each mode, or declip.oam.mode_matrix of the antennas' channel.


    Frame Length: above 0, the block takes an OAM Pilot Inserter's pilots out, and finds the
    channel and the noise from them. It passes both to Unfolded CNC in tags. The stream must
    start with a frame.


    cmd keys: channel, method, noise_variance.

file_format: 1
