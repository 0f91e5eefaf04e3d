# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers that are particular to OAM: unfolded CNC, and the detectors of index modulation."""

import json
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .... import kernel
from ...._core.types import Samples
from ...._files import fields
from ....oam import _unfolded
from ..core.link import Receiver
from ..oam import training, training_plan
from ..oam.index_link import OamImLink
from ..oam.qam_link import OamLink
from ..oam.rings import Transmission
from .builder import Builder, Request

# The value of `model` that asks for the shipped models that fit the link.
_SHIPPED = "shipped"


def resolve_model_files(document: dict[str, Any], folder: Path) -> None:
    """Replace each receiver's file of an unfolded model by its content. Shipped names stay."""
    entries = document.get("receivers")
    for entry in entries if isinstance(entries, list) else []:
        name = entry.get("model") if isinstance(entry, dict) else None
        if isinstance(name, str) and name != _SHIPPED and not _unfolded.find_shipped(name):
            is_file = name.endswith(".json") or (folder / name).exists()
            model = _unfolded.load_unfolded(folder / name if is_file else name)
            entry["model"] = _unfolded.describe(model)


def _unfolded_cnc(request: Request[OamLink]) -> Receiver[Transmission]:
    """Build Kamiya's unfolded CNC, with a network for each number of layers.

    A network of L layers makes L - 1 cancellations, which the results give as its iterations. If
    the scenario names no model, one is trained for the link when it is first needed.
    """
    link, table = request.link, request.table
    limiter = training.require_trainable(link)
    search = table.get("search", fields.boolean, False)
    layers = table.get("layers", _read_layers, [link.training.recipe.layers])
    models = {model.layers: model for model in _given_models(link, table, layers)}
    for model in models.values():
        _unfolded.require_fit(model, link.grid, link.points, limiter)
    layers = list(models) or layers

    @cache
    def network(count: int) -> kernel.unfolded_cnc:
        settings = json.dumps(training.settings_of(link, 0, count), sort_keys=True)
        return kernel.unfolded_cnc(models.get(count) or _trained(settings), search=search)

    def receive(transmission: Transmission) -> Samples:
        arrival = transmission.arrival
        given = (
            link.observe(transmission, None).equalised(),
            arrival.channel,
            arrival.noise_variance,
        )
        return np.stack([network(count).process(*given) for count in layers])

    return Receiver([count - 1 for count in layers], receive)


def _given_models(
    link: OamLink, table: fields.Fields, layers: list[int]
) -> list[_unfolded.unfolded_model]:
    """Return the models that a receiver's `model` names, which are none without that key."""
    given = table.get("model", fields.anything, None)
    if given == _SHIPPED:
        names = (
            _unfolded.name_for(link.grid, len(link.points), link.assumed.amplifier, count)
            for count in layers
        )
        return list(map(_unfolded.load_unfolded, names))
    if given is None:
        return []
    if "layers" in table:
        raise ValueError("a receiver has both model and layers; give one")
    return [_unfolded.load_unfolded(given) if isinstance(given, str) else _unfolded.build(given)]


def _read_layers(name: str, value: Any) -> list[int]:
    return sorted(set(fields.one_or_more(training_plan.read_layers)(name, value)))


@lru_cache(256)
def _trained(settings: str) -> _unfolded.unfolded_model:
    """Train a model for a scenario in JSON. A process trains each model only once."""
    return training.train(OamLink(json.loads(settings)), 0)[0]


def then_detector(soft_builder: Builder, detector_method: str = "llr") -> Builder:
    """Return the builder of a receiver of soft vectors, followed by an index modulation detector.

    Args:
        soft_builder: Builds the receiver that removes the distortion.
        detector_method: "ml" compares all vectors. "llr" first finds the active modes (Basar,
            eq. 20), and unless the scenario sets `exact` it makes the same decisions as "ml".
    """

    def build(request: Request[OamImLink]) -> Receiver[Transmission]:
        link, soft_receiver = request.link, soft_builder.build(request)
        noise = float(np.mean(10 ** (-link.mode_snrs_db() / 10))) if link.level else 0
        exact = request.table.get("exact", fields.boolean, False)
        # A mode without gain has an all but infinite noise variance, which must fit a float.
        noise = min(noise, 1e20)
        detector = kernel.oam_im_detector(link.scheme, noise, detector_method, exact=exact)

        def receive(transmission: Transmission) -> NDArray[Any]:
            soft = soft_receiver.receive(transmission)
            return detector.process(soft).reshape(len(soft), -1)

        return Receiver(soft_receiver.iterations, receive)

    return Builder(soft_builder.keys + ("exact",) * (detector_method == "llr"), build)


def _unclipped(request: Request[OamLink]) -> Receiver[Transmission]:
    return Receiver([0], lambda transmission: request.link.unclipped(transmission)[None])


def _unclipped_index(request: Request[OamImLink]) -> Receiver[Transmission]:
    # The decisions of the max-log detector do not depend on the noise variance.
    link, detector = request.link, kernel.oam_im_detector(request.link.scheme, 0, "llr")
    return Receiver([0], lambda transmission: detector.process(link.unclipped(transmission))[None])


UNFOLDED = Builder(("model", "layers", "search"), _unfolded_cnc)
UNDISTORTED = Builder((), _unclipped)
UNDISTORTED_INDEX = Builder((), _unclipped_index)
