# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds how much of a link's signal drives a fitted model beyond the amplitudes of its fit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._links import LINKS, Link
from ._transmitter import Transmitter

# The columns for the transmitter's model and for the receivers'.
_MODELS = {
    "beyond_calibration": "the amplifier's model",
    "receiver_beyond_calibration": "the receivers' model",
}
# A higher share of the samples gets a warning. At the drive of its fit, a model is exceeded by
# about one sample in as many as its captures had, which is usually far fewer.
_WARNING_SHARE = 1e-3
# The samples in a measurement, of which 260 make that share.
_SAMPLES = 1 << 18


def limits_of(link: Link) -> dict[str, float]:
    """Return each model's calibrated power over its mean input power, by the model's column."""
    chains = [link.transmitter] + [link.assumed] * (link.assumed is not link.transmitter)
    return {
        column: chain.calibrated_amplitude**2 / chain.amplifier.input_power
        for column, chain in zip(_MODELS, chains, strict=False)
        if chain.calibrated_amplitude is not None
    }


def measure_shares(
    kind: str, points: Sequence[Mapping[str, Any]], limits: Sequence[Mapping[str, float]]
) -> list[dict[str, float]]:
    """Return the share of the samples beyond each limit, at each point that is given as tables.

    The amplifier's input has the same shape at any drive, so the points of a sweep over the
    back-off share a measurement. A column that any point has is given for all of them.
    """
    columns = [column for column in _MODELS if any(column in each for each in limits)]
    shares = [dict.fromkeys(columns, 0.0) for _ in points]
    groups: dict[str, list[int]] = {}
    for index, tables in enumerate(points):
        if limits[index]:
            groups.setdefault(LINKS[kind].input_identity(tables), []).append(index)
    for indices in groups.values():
        # The transmitter of a point may be a clipper alone, before an amplifier that only the
        # receivers assume.
        link = LINKS[kind](points[indices[0]])
        chain = link.transmitter if link.assumed.clipper is None else link.assumed
        powers = np.sort(np.abs(Transmitter(link).input_samples(chain, _SAMPLES)) ** 2, None)
        for index in indices:
            for column, limit in limits[index].items():
                share = 1 - np.searchsorted(powers, limit, "right") / powers.size
                shares[index][column] = float(f"{share:.3g}")
    return shares


def describe_excess(
    values: Sequence[Mapping[str, Any]], shares: Sequence[Mapping[str, float]]
) -> list[str]:
    """Return a warning for each model that is driven too far. `values` holds the axes."""
    warnings = []
    for column, model in _MODELS.items():
        found = [each.get(column, 0.0) for each in shares]
        if count := sum(share > _WARNING_SHARE for share in found):
            worst = ", ".join(f"{k} = {v}" for k, v in values[int(np.argmax(found))].items())
            where = f" at {count:,} of {len(found):,} points" if len(found) > 1 else ""
            warnings.append(
                f"{model} is driven beyond its calibration{where}: {100 * max(found):.2g}% of the "
                f"samples{f' at {worst}' if worst else ''} are above the highest amplitude that it "
                f"is known for, so its output there is a guess; see the column {column}"
            )
    return warnings
