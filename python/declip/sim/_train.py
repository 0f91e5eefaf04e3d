# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains unfolded CNC for the link that a scenario describes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files import documents
from .._types import PathLike
from ..oam._unfolded import unfolded_model
from ._links import oam_training
from ._links.oam import OamLink
from ._scenario import Scenario

_NO_RECEIVERS = {"receivers": [{"kind": "none"}]}


@dataclass(frozen=True)
class Training:
    """A model, the loss of each step's batch, and that of the first batch by the steps done."""

    model: unfolded_model
    losses: NDArray[np.float64]
    first_batch_losses: dict[int, float]


def train(
    scenario: Scenario | Mapping[str, Any] | PathLike,
    progress: Callable[[int, int, float], None] | None = None,
) -> Training:
    """Train as the [training] table says. The receivers, and a sweep of the noise, play no part.

    Args:
        scenario: One with link = "oam", its tables (such as a model's `scenario`) or its file.
        progress: Is told the steps done, all the steps, and the last loss.
    """
    if isinstance(scenario, Scenario | Mapping):
        settings = _settings(
            scenario.settings if isinstance(scenario, Scenario) else scenario, Path()
        )
    else:
        with documents.blaming(scenario):
            settings = _settings(documents.read_toml(scenario), Path(scenario).parent)
    link = OamLink(settings | _NO_RECEIVERS)

    def report(step: int, loss: float) -> None:
        if progress:
            progress(step, link.training.recipe.steps, loss)

    return Training(*oam_training.train(link, settings["seed"], report))


def _settings(tables: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    if str(tables.get("link")).strip().lower() != "oam":
        raise ValueError('only unfolded CNC is trained; the scenario must have link = "oam"')
    scenario = Scenario(dict(tables) | _NO_RECEIVERS, folder)
    found = []
    for point in scenario._points:
        link = OamLink(point.tables)
        oam_training.require_trainable(link)
        found.append(oam_training.settings_of(link, scenario.seed, link.training.recipe.layers))
    if any(settings != found[0] for settings in found):
        raise ValueError("a model is for one link; the scenario may sweep nothing but the noise")
    return found[0]
