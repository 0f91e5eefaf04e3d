# SPDX-License-Identifier: GPL-3.0-or-later
"""Decibels."""

import math


def to_db(power_ratio: float) -> float:
    """Convert a ratio of powers. Zero gives -300 dB, which JSON can hold and a plot can draw."""
    return 10 * math.log10(max(power_ratio, 1e-30))


def from_db(level_db: float) -> float:
    """Convert to a ratio of powers."""
    return float(10 ** (level_db / 10))
