# SPDX-License-Identifier: GPL-3.0-or-later
"""The OAM link that carries QAM on every mode."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .... import kernel
from ...._core.types import Samples
from ...._links import description
from ..._models import MODEL_KEYS
from ..core import chain
from ..core.points import exact_rate, random_points
from . import training_plan
from .rings import VECTORS, RingLink


class OamLink(RingLink):
    """Clipped OAM multiplexing between two uniform circular arrays, as Kamiya models it.

    Attributes:
        constellation, points: What every mode carries, and its points in the order of the labels.
        training: How unfolded CNC is trained for this link, from the [training] table.
        tables: The point's tables, which a trained model keeps as the record of its origin.
    """

    KIND = "oam"
    TABLES: ClassVar = {
        "waveform": RingLink.WAVEFORM_KEYS,
        "amplifier": MODEL_KEYS,
        "channel": RingLink.CHANNEL_KEYS,
        "training": training_plan.KEYS,
        **chain.TABLES,
    }

    def __init__(self, tables: Mapping[str, Any]) -> None:
        waveform = self.table(tables, "waveform")
        self.alphabet = self.constellation = waveform[description.CONSTELLATION]
        vector_bits = self.read_modes(tables) * self.constellation.bits_per_symbol()
        super().__init__(tables, None, vector_bits)
        self.points = np.array(self.constellation.points(), np.complex64)
        self.symbols = VECTORS * self.modes
        self._counter = kernel.error_counter(self.constellation, self.symbols)
        self.training = training_plan.read_plan(self.table(tables, "training"))
        self.tables = tables

    def draw_vectors(self, rng: np.random.Generator, count: int) -> tuple[Samples, Samples]:
        vectors = random_points(rng, self.points, count, self.modes)
        return vectors, vectors

    def count(self, found: NDArray[Any], truth: NDArray[Any]) -> NDArray[np.float64]:
        return self._counter.count(
            found.reshape(len(found), -1, self.symbols), truth.reshape(-1, self.symbols)
        )

    def theory(self, metric: str) -> dict[str, float]:
        """Return the rate of the unclipped link, as the mean over the modes' rates in AWGN."""
        rate = exact_rate(self.points, metric)
        if rate is None or self.level is None:
            return {}
        return {
            "Unclipped and aligned": float(np.mean(rate(len(self.points), self.mode_snrs_db())))
        }
