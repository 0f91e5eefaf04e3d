# SPDX-License-Identifier: GPL-3.0-or-later
"""What the OFDM links share: the grid, the constellation, the noise level and counting errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .... import kernel
from ...._core.types import Samples
from ...._core.units import to_db
from ...._links import description
from .link import Link
from .noise import read_noise_level
from .points import exact_rate, random_points

NOISE_KEYS = ("snr_db", "ebn0_db")
# The SNR of a link without noise, which keeps the curves of theory finite.
_NOISELESS_SNR = 1e30


class CarrierLink(Link):
    """A link that sends one constellation on the data carriers of a grid.

    Attributes:
        constellation: What the data carriers hold.
        level: The noise level as the scenario states it, or None for no noise.
        snr: The signal power of a carrier over its noise power. Eb/N0 is converted by
            SNR = Eb/N0 * bits per symbol (Wachowiak and Kryszkiewicz, eq. 19).
        data_carriers: An index that picks the data carriers from a symbol's carriers.
    """

    WAVEFORM_KEYS = (description.GRID, description.CONSTELLATION)

    def __init__(self, tables: Mapping[str, Any]) -> None:
        waveform = self.table(tables, "waveform")
        self.grid = waveform[description.GRID]
        self.alphabet = self.constellation = waveform[description.CONSTELLATION]
        super().__init__(tables)
        self._points = np.array(self.constellation.points(), np.complex64)
        self._pilots = np.array(self.grid.pilot_symbols, np.complex64)
        # Without pilots a slice selects all carriers, and avoids a copy.
        self.data_carriers = (
            np.array(self.grid.data_positions) if self._pilots.size else slice(None)
        )
        self.symbols = len(self.grid.data_positions)
        self.bits = self.symbols * self.constellation.bits_per_symbol()
        self._counter = kernel.error_counter(self.constellation, self.symbols)

        self.level = read_noise_level(self.table(tables, "channel"), NOISE_KEYS)
        ratio = self.level.ratio if self.level else _NOISELESS_SNR
        self.snr = ratio * (self.bits / self.symbols if self.is_level_ebn0 else 1)

    @property
    def is_level_ebn0(self) -> bool:
        """Whether the noise level refers to the wanted signal alone, without the distortion."""
        return self.level is not None and self.level.key == "ebn0_db"

    def draw_symbols(self, rng: np.random.Generator, count: int) -> Samples:
        """Return `count` OFDM symbols of random data, with the pilots in place."""
        symbols = random_points(rng, self._points, count, len(self.grid))
        if self._pilots.size:
            symbols[:, self.grid.pilot_positions] = self._pilots[0]
        return symbols

    def draw_drive(self, rng: np.random.Generator, rows: int) -> Samples:
        return self.draw_symbols(rng, rows)

    def count(self, soft: Samples, sent: Samples) -> NDArray[np.float64]:
        """Count each OFDM symbol's errors on its data carriers, for several estimates of `sent`."""
        return self._counter.count(soft[..., self.data_carriers], sent[:, self.data_carriers])

    def undistorted_curve(self, metric: str, channel: str) -> dict[str, float]:
        """Return the metric behind a linear amplifier in "awgn" or "rayleigh", if theory has it."""
        rate = exact_rate(self._points, metric)
        if rate is None:
            return {}
        return {"Undistorted": float(rate(len(self._points), to_db(self.snr), channel))}
