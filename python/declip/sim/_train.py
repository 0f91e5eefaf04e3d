# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains unfolded CNC for the link that a scenario describes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.types import PathLike
from .._files import documents
from .._native import soft_limiter
from ..oam._unfolded import unfolded_model
from ._links.oam import training as oam_training
from ._links.oam.qam_link import OamLink
from ._scenario import Scenario

# A scenario must have a receiver, though a training uses none.
_NO_RECEIVERS = {"receivers": [{"method": "none"}]}
# A complex Gaussian signal exceeds the clipping ratio gamma with the probability exp(-gamma^2),
# which for this ratio is one sample in a million.
_HIGHEST_GAMMA = 3.7


@dataclass(frozen=True)
class Training:
    """The outcome of `train`.

    A loss is the mean squared error of the network's output, on the scale of QAM whose points are
    odd integers.

    Attributes:
        model: The trained model, for `unfolded_cnc_vcvc` or `save_unfolded`.
        losses: The loss of each step's own batch. Every batch has another noise level, so these
            values scatter widely.
        first_batch_losses: The loss on the first batch, by the number of steps done. These values
            show the trend.
        warnings: Messages that say if the training stopped short of what the link allows.
    """

    model: unfolded_model
    losses: NDArray[np.float64]
    first_batch_losses: dict[int, float]
    warnings: tuple[str, ...] = ()


def train(
    scenario: Scenario | Mapping[str, Any] | PathLike,
    progress: Callable[[int, int, float], None] | None = None,
) -> Training:
    """Train unfolded CNC (Kamiya, 2021) for the OAM link of a scenario.

    The scenario's [training] table, which docs/oam.md describes, sets the number of layers, the
    steps and the range of Es/N0. The scenario's receivers and its noise level play no part.

    Args:
        scenario: A scenario with link = "oam", as a `Scenario`, as a dictionary of tables (such as
            a model's `scenario`), or as the path of a file. It may sweep nothing but the noise
            level.
        progress: A function that is called after each step with the number of steps done, the
            number of steps in all, and the loss of the last batch.

    Returns:
        The model, with the record of its losses.

    Raises:
        OSError: The scenario's file cannot be opened.
        ValueError: The scenario is not valid, or its limiter hardly ever clips.
        JobFailedError: The training did not converge, or the link is too poor to train on.

    Example:
        >>> settings = {
        ...     "link": "oam",
        ...     "waveform": {"modes": 8, "constellation": "16qam"},
        ...     "amplifier": {"gamma": 1.2},
        ...     "training": {"layers": 2, "steps": 40, "batch": 256, "learning_rate": 0.02},
        ... }
        >>> declip.sim.train(settings).model.layers
        2
    """
    if isinstance(scenario, Scenario | Mapping):
        settings = _settings(
            scenario.settings if isinstance(scenario, Scenario) else scenario, Path()
        )
    else:
        with documents.blaming(scenario):
            settings = _settings(documents.read_toml(scenario), Path(scenario).parent)
    link = OamLink(settings)

    def report(step: int, loss: float) -> None:
        if progress:
            progress(step, link.training.recipe.steps, loss)

    warnings: list[str] = []
    model, losses, checks = oam_training.train(link, settings["seed"], report, warnings)
    return Training(model, losses, checks, tuple(warnings))


def _settings(tables: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Check a scenario for training, and return the settings that the model depends on."""
    if str(tables.get("link")).strip().lower() != "oam":
        raise ValueError('only unfolded CNC is trained; the scenario must have link = "oam"')
    scenario = Scenario(dict(tables) | _NO_RECEIVERS, folder)
    found = []
    for point in scenario._points:
        link = OamLink(point.tables)
        _require_clipping(oam_training.require_trainable(link))
        found.append(oam_training.settings_of(link, scenario.seed, link.training.recipe.layers))
    if any(settings != found[0] for settings in found):
        raise ValueError("a model is for one link; the scenario may sweep nothing but the noise")
    return found[0]


def _require_clipping(limiter: soft_limiter) -> None:
    if (gamma := 10 ** (limiter.ibo_db / 20)) > _HIGHEST_GAMMA:
        raise ValueError(
            f"amplifier.gamma is {gamma:.3g}; above {_HIGHEST_GAMMA} the limiter hardly ever "
            "clips, which leaves no distortion to train on"
        )
