# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains unfolded CNC on vectors that a simulated OAM link sends."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .... import theory
from ...._core.units import from_db
from ...._native import soft_limiter
from ....oam._training import Examples, review, train_layers
from ....oam._unfolded import unfolded_model
from ..core.points import is_qam
from .qam_link import OamLink

# The training's stream of random numbers. A simulation's streams are its batch numbers, which
# count up from 0, so a model is never tested on its own training vectors.
_STREAM = 1 << 62


def require_trainable(link: OamLink) -> soft_limiter:
    """Return the limiter that the receivers assume, or refuse a link that the network cannot be."""
    limiter = link.assumed.amplifier
    if type(limiter) is not soft_limiter or limiter.gain != 1:
        raise ValueError("unfolded CNC needs a soft limiter with a gain of 1; set amplifier.gamma")
    if not link.assumed.is_one_pass:
        raise ValueError("unfolded CNC needs one limiter that is passed once; remove [clipping]")
    if link.weights is not None:
        raise ValueError("unfolded CNC needs equal power on the modes; remove power_allocation")
    if len(link.points) > 1024 or not is_qam(link.points):
        raise ValueError("unfolded CNC needs a constellation of QAM with 4 to 1024 points")
    if link.grid.fft_len > 512:
        raise ValueError(
            f"modes times oversampling is {link.grid.fft_len}; unfolded CNC takes up to 512"
        )
    return limiter


def settings_of(link: OamLink, seed: int, layers: int) -> dict[str, Any]:
    """Return a scenario that holds everything that a training depends on, and nothing else.

    The noise level is left out, so all points of a sweep over the noise share one model. The
    network is trained behind the limiter that the receivers assume, whatever the transmitter has.
    """
    amplifier = link.tables.get("amplifier")
    if link.assumed is not link.transmitter or link.tables.get("clipping"):
        amplifier = {"ibo_db": require_trainable(link).ibo_db}
    recipe = asdict(replace(link.training.recipe, layers=layers))
    channel = dict(link.tables.get("channel", {}))
    channel.pop("esn0_db", None)
    channel.pop("tx_ebn0_db", None)
    if link.training.esn0_range_db:
        recipe["esn0_range_db"] = link.training.esn0_range_db
    return {
        "version": 1,
        "link": "oam",
        "seed": seed,
        "waveform": link.tables["waveform"],
        "amplifier": amplifier,
        "channel": channel,
        "training": recipe,
    }


def train(
    link: OamLink,
    seed: int,
    progress: Callable[[int, float], None] | None = None,
    warnings: list[str] | None = None,
) -> tuple[unfolded_model, NDArray[np.float64], dict[int, float]]:
    """Train unfolded CNC on a link that was built from the result of `settings_of`.

    Args:
        link: The link, whose [training] table sets the recipe.
        seed: The seed of the training's data, channels and noise.
        progress: Is called after each step with the number of steps done and the last loss.
        warnings: If a list is given, `review` judges the model, and either adds its warnings to the
            list or raises a JobFailedError.

    Returns:
        The model, the loss at each step, and the first batch's loss by the number of steps done.
    """
    limiter = require_trainable(link)
    rng = np.random.Generator(np.random.PCG64([seed, _STREAM]))
    powers = np.abs(link.path.aligned_gains) ** 2
    low, high = link.training.esn0_range_db or _usual_range_db(len(link.points), powers)

    def draw(count: int) -> Examples:
        sent = link.draw_vectors(rng, count)[0]
        noise = link.signal_power / from_db(rng.uniform(low, high))
        arrival = link.path.send(link.path.draw(rng), link.clipper.process(sent), noise)
        return arrival.received, sent, arrival.channel

    # The model records the mean noise variance of an equalised mode, in the middle of the range.
    noise = float(f"{link.signal_power / from_db((low + high) / 2) * np.mean(1 / powers):.4g}")
    shape = link.modes, link.grid.fft_len, len(link.points), limiter.ibo_db, noise
    model, losses, checks = train_layers(shape, link.training.recipe, draw, progress)
    if warnings is not None:
        warnings += review(shape, link.training.recipe, draw, model)
    model.scenario = settings_of(link, seed, model.layers)
    model.scenario["training"]["esn0_range_db"] = [low, high]
    return model, losses, checks


def _usual_range_db(order: int, powers: NDArray[Any]) -> tuple[float, float]:
    """Return the default range of Es/N0, for modes with the power gains `powers`.

    The range runs from 1 dB below the level at which the unclipped link has a BER of 1e-3 to 3 dB
    above that level. It is as wide as Kamiya's range, whose absolute levels cannot be recovered
    from the paper.
    """
    levels = np.arange(-500, 1500) / 10
    rates = theory.qam_ber(order, levels[:, None] + 10 * np.log10(powers)).mean(1)
    needed = levels[np.argmin(np.abs(rates - 1e-3))]
    return round(needed - 1, 1), round(needed + 3, 1)
