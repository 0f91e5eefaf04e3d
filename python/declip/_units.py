# SPDX-License-Identifier: GPL-3.0-or-later
"""Decibels and energy."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray


def to_db(power_ratio: float) -> float:
    """Convert a ratio of powers. Zero gives -300 dB, which JSON can hold and a plot can draw."""
    return 10 * math.log10(max(power_ratio, 1e-30))


def from_db(level_db: float) -> float:
    """Convert to a ratio of powers."""
    return float(10 ** (level_db / 10))


def energy(values: NDArray[Any]) -> float:
    """Return the sum of squared magnitudes, in double precision."""
    return float(np.sum(np.abs(values).astype(np.float64) ** 2))
