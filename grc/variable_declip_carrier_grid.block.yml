# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_carrier_grid
label: Carrier Grid
category: '[Declip]/OFDM'
flags: [show_id, python]

parameters:
-   id: fft_len
    label: FFT Length
    dtype: int
    default: '1024'
-   id: carriers
    label: Carriers
    dtype: raw
    default: range(-256, 256)
-   id: pilot_carriers
    label: Pilot Carriers
    dtype: raw
    default: '[]'
    hide: part
-   id: pilot_symbols
    label: Pilot Symbols
    dtype: raw
    default: '[]'
    hide: part

value: ${ declip.carrier_grid(fft_len, carriers, pilot_carriers, pilot_symbols) }

asserts:
- ${ 0 < len(carriers) <= fft_len }
- ${ all(-(fft_len // 2) <= carrier < fft_len for carrier in carriers) }
- ${ len({carrier % fft_len for carrier in carriers}) == len(carriers) }
- ${ bool(len(pilot_carriers)) == bool(len(pilot_symbols)) }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.carrier_grid(${fft_len}, ${carriers}, ${pilot_carriers},
        ${pilot_symbols})
    callbacks:
    - >-
        self.set_${id}(declip.carrier_grid(${fft_len}, ${carriers}, ${pilot_carriers},
        ${pilot_symbols}))

documentation: >-
    The DFT bins that a symbol uses.


    Carriers: from -FFT Length / 2 to FFT Length - 1, with 0 at DC. A vector item holds them in
    this order, pilots included.


    Pilot Symbols: a value for each pilot, or several such rows that symbols take in turn.

file_format: 1
