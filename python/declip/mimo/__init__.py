# SPDX-License-Identifier: GPL-3.0-or-later
"""Antenna arrays: geometry, channels, precoders and analysis. docs/mimo.md is the manual.

A channel is a complex array of antennas x carriers. Positions are (x, y, z) in metres, with the
ground at z = 0; an array faces along x.
"""

from ._analysis import OperatingPoints, operating_points, radiation_pattern
from ._channels import los_channel, rayleigh_channel, two_path_channel, with_csi_error
from ._complexity import operation_counts, step_operation_counts
from ._files import load_channel
from ._geometry import (
    carrier_frequencies,
    circular_array,
    linear_array,
    rectangular_array,
    user_position,
)
from ._precoders import mrt_precoder, phase_only_precoder, zero_forcing_precoder
from ._uma import Rays, uma_channel, uma_rays

__all__ = [
    "OperatingPoints",
    "Rays",
    "carrier_frequencies",
    "circular_array",
    "linear_array",
    "load_channel",
    "los_channel",
    "mrt_precoder",
    "operating_points",
    "operation_counts",
    "phase_only_precoder",
    "radiation_pattern",
    "rayleigh_channel",
    "rectangular_array",
    "step_operation_counts",
    "two_path_channel",
    "uma_channel",
    "uma_rays",
    "user_position",
    "with_csi_error",
    "zero_forcing_precoder",
]
