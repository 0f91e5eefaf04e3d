# SPDX-License-Identifier: GPL-3.0-or-later
"""Links between uniform circular arrays. docs/oam.md is the manual.

A channel is a square matrix with a row for each receiving antenna. `mode_matrix` turns it into the
one from modes to modes, which equalisers and receivers take.
"""

from ._channels import misaligned_channel, rician_channel
from ._geometry import los_channel
from ._index_analysis import Distances, im_distances, im_operations, im_union_bound
from ._index_design import rotated_distance
from ._modes import (
    best_radius_m,
    capacity,
    grid,
    inter_mode_sir_db,
    limiter,
    mode_gains,
    mode_matrix,
    power_allocation,
)
from ._transceivers import pulse_taps
from ._unfolded import shipped_models

__all__ = [
    "Distances",
    "best_radius_m",
    "capacity",
    "grid",
    "im_distances",
    "im_operations",
    "im_union_bound",
    "inter_mode_sir_db",
    "limiter",
    "los_channel",
    "misaligned_channel",
    "mode_gains",
    "mode_matrix",
    "power_allocation",
    "pulse_taps",
    "rician_channel",
    "rotated_distance",
    "shipped_models",
]
