# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes and saves figures without pyplot, so that no display is needed."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from .._files import atomic
from .._types import PathLike

MEASURED = "tab:blue"
MODELLED = "tab:orange"
NEUTRAL = "0.45"


def panels(columns: int, width: float, height: float) -> tuple[Any, list[Any]]:
    """Return a figure with a row of axes, each of this many inches."""
    figure = Figure(figsize=(columns * width, height), layout="constrained")
    return figure, list(figure.subplots(1, columns, squeeze=False)[0])


def save(figure: Any, path: PathLike) -> None:
    """Write a figure in the format that the name's suffix asks for, or as PNG."""
    with atomic.replacing(path) as stream:
        figure.savefig(stream, format=Path(path).suffix[1:].lower() or "png", dpi=110)
