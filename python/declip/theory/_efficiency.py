# SPDX-License-Identifier: GPL-3.0-or-later
"""What a back-off costs in supply power."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._files import fields
from ._limiter import Values, output_power, ratio


def efficiency(ibo_db: ArrayLike, amplifier_class: str = "B") -> Values:
    """Return the mean output power over the mean supply power of an ideal amplifier that
    saturates as a soft limiter does.

    Class "A" draws twice its saturation power at all times. Class "B" draws in proportion to the
    envelope, and reaches pi / 4 at saturation.
    """
    if str(amplifier_class).upper() not in ("A", "B"):
        fields.refuse("amplifier_class", amplifier_class, "'A' or 'B'")
    gamma = np.sqrt(ratio("ibo_db", ibo_db))
    if amplifier_class.upper() == "A":
        return output_power(ibo_db) / (2 * gamma**2)
    mean_envelope = np.sqrt(np.pi) / 2 * special.erf(gamma)
    return np.pi / 4 * output_power(ibo_db) / (gamma * mean_envelope)


def power_saved(
    ibo_db: ArrayLike, reference_ibo_db: ArrayLike, amplifier_class: str = "B"
) -> Values:
    """Return the share of supply power that `ibo_db` saves over `reference_ibo_db`, for the same
    output power."""
    return 1 - efficiency(reference_ibo_db, amplifier_class) / efficiency(ibo_db, amplifier_class)
