# SPDX-License-Identifier: GPL-3.0-or-later
"""Stands in for a radio's power amplifier when bursts go into a recording."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from .. import kernel
from .._amplifiers.files import load_with_sample_rate
from .._core.types import Samples
from .._core.units import common_sample_rate
from .._links.burst import burst_link


def simulated_amplifier(link: burst_link, path: Path) -> Callable[[Samples], Samples]:
    """Return a function that takes a burst through the amplifier whose model is in `path`.

    The bursts are scaled so that the link's power before clipping becomes the model's
    `input_power`, which is the drive that the receiver assumes. The output is scaled back by the
    same factor.
    """
    model, rate_hz = load_with_sample_rate(path)
    if model.memory or model.lookahead:
        common_sample_rate({str(path): rate_hz, "the link": link.sample_rate_hz})
    drive = np.float32(np.sqrt(model.input_power / kernel.burst_modulator(link).signal_power))
    return lambda burst: model(drive * burst) / drive
