# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the course of a training."""

import numpy as np
from numpy.typing import NDArray

from .._types import PathLike
from . import canvas


def plot_losses(path: PathLike, losses: NDArray[np.float64], title: str) -> None:
    """Draw each batch's loss, which varies with its noise, and the mean over runs of batches."""
    figure, (panel,) = canvas.panels(1, 7, 4.2)
    steps = np.arange(1, len(losses) + 1)
    panel.plot(steps, losses, ".", markersize=2, color=canvas.NEUTRAL, alpha=0.4, label="A batch")
    runs = np.array_split(steps, min(50, len(steps)))
    means = [losses[run - 1].mean() for run in runs]
    panel.plot([run.mean() for run in runs], means, color=canvas.MEASURED, label="Mean")
    if losses.min() > 0:
        panel.set_yscale("log")
    panel.set(xlabel="Step", ylabel="Loss on odd-integer QAM", title=canvas.plain(title))
    panel.grid(alpha=0.3, which="both")
    panel.legend(markerscale=4)
    canvas.save(figure, path)
