# SPDX-License-Identifier: GPL-3.0-or-later
id: declip_array_clip_filter_vcvc
label: Array Clip and Filter
category: '[Declip]/MIMO'
flags: [python]

parameters:
-   id: grid
    label: Carrier Grid
    dtype: raw
    default: grid
-   id: amplifier
    label: Amplifier
    dtype: raw
    default: pa
-   id: precoder
    label: Precoder
    dtype: raw
    default: precoder
-   id: antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: users
    label: Users
    dtype: int
    default: '1'
    hide: part
-   id: model_fft_len
    label: Model FFT Length
    dtype: raw
    default: None
    hide: part
    category: Advanced

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid) }
    multiplicity: ${ users }
-   domain: message
    id: cmd
    optional: true
-   domain: message
    id: precoder
    optional: true

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ len(grid) }
    multiplicity: ${ antennas }

asserts:
- ${ hasattr(grid, 'fft_len') }
- >-
    ${ all(hasattr(model, 'bussgang_gain') for model in (amplifier if isinstance(amplifier,
    (list, tuple)) else [amplifier])) }
- ${ antennas >= 1 }
- ${ users >= 1 }
- ${ precoder.size == users * antennas * len(grid) }
- ${ precoder.shape[-2] == antennas }

templates:
    imports: from gnuradio import declip
    make: >-
        declip.array_clip_filter_vcvc(${grid}, ${amplifier}, ${precoder},
        model_fft_len=${model_fft_len})
    callbacks:
    - set_amplifier(${amplifier})
    - set_precoder(${precoder})

documentation: >-
    Precodes each user's symbols, and passes each antenna's sum through its amplifier and the
    filter.


    Precoder: a NumPy array of antennas x carriers, or users x antennas x carriers, such as
    declip.mimo.mrt_precoder(channel). Antennas and Users must match it.


    Amplifier: one model for all antennas, or a list of one for each. The back-off refers to the
    mean antenna.


    cmd keys: amplifier, ibo_db, precoder.

file_format: 1
