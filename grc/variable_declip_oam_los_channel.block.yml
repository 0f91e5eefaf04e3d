# SPDX-License-Identifier: GPL-3.0-or-later
id: variable_declip_oam_los_channel
label: OAM Free-Space Channel
category: '[Declip]/OAM'
flags: [show_id, python]

parameters:
-   id: antennas
    label: Antennas
    dtype: int
    default: '8'
-   id: distance_m
    label: Distance (m)
    dtype: real
    default: '40'
-   id: radius_m
    label: Radius (m)
    dtype: real
    default: '0.265'
-   id: frequency_hz
    label: Frequency (Hz)
    dtype: real
    default: 84.5e9
-   id: rx_radius_m
    label: Receiver Radius (m)
    dtype: raw
    default: None
    hide: part
-   id: tilt_deg
    label: Tilt (degrees)
    dtype: real
    default: '0'
    hide: part
-   id: tilt_azimuth_deg
    label: Tilt Azimuth (degrees)
    dtype: real
    default: '0'
    hide: part
-   id: offset_m
    label: Offset (m)
    dtype: real
    default: '0'
    hide: part
-   id: offset_azimuth_deg
    label: Offset Azimuth (degrees)
    dtype: real
    default: '0'
    hide: part
-   id: rotation_deg
    label: Rotation (degrees)
    dtype: real
    default: '0'
    hide: part
-   id: path_loss
    label: Path Loss
    dtype: bool
    default: 'False'
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part

value: >-
    ${ declip.oam.los_channel(antennas, distance_m, radius_m, frequency_hz,
    rx_radius_m=rx_radius_m, tilt_deg=tilt_deg, tilt_azimuth_deg=tilt_azimuth_deg,
    offset_m=offset_m, offset_azimuth_deg=offset_azimuth_deg, rotation_deg=rotation_deg,
    path_loss=path_loss) }

asserts:
- ${ 1 <= antennas <= 256 }
- ${ min(distance_m, radius_m, frequency_hz) > 0 }
- ${ abs(tilt_deg) <= 90 }

templates:
    imports: from gnuradio import declip
    var_make: >-
        self.${id} = ${id} = declip.oam.los_channel(${antennas}, ${distance_m}, ${radius_m},
        ${frequency_hz}, rx_radius_m=${rx_radius_m}, tilt_deg=${tilt_deg},
        tilt_azimuth_deg=${tilt_azimuth_deg}, offset_m=${offset_m},
        offset_azimuth_deg=${offset_azimuth_deg}, rotation_deg=${rotation_deg},
        path_loss=${path_loss})
    # GRC would turn a keyword into self.keyword wherever a variable has the same name.
    callbacks:
    - >-
        self.set_${id}(declip.oam.los_channel(${antennas}, ${distance_m}, ${radius_m},
        ${frequency_hz}, **{'rx_radius_m': ${rx_radius_m}, 'tilt_deg': ${tilt_deg},
        'tilt_azimuth_deg': ${tilt_azimuth_deg}, 'offset_m': ${offset_m}, 'offset_azimuth_deg':
        ${offset_azimuth_deg}, 'rotation_deg': ${rotation_deg}, 'path_loss': ${path_loss}}))

documentation: >-
    The matrix from the antennas of one ring to those of another that faces it. Tilt, Offset and
    Rotation move the receiving ring. Without Path Loss, a path as long as the distance has a
    gain of 1.


    OAM Channel takes it as it is. Equalisers and receivers take declip.oam.mode_matrix of it.

file_format: 1
