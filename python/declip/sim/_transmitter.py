# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the ACLR, the PAPR and the output back-off of a point's transmitter.

None of these depends on the noise or on a receiver. They are measured apart from the batches, on
symbols that are the same at every point, so asking for them changes no count of errors.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import kernel
from .._amplifiers import levels
from .._core.carriers import signed_carriers
from .._core.types import Samples
from .._core.units import to_db
from ._links import LINKS, Link
from ._links.core.chain import Chain

# The choices for a scenario's `measure`, which are also the names of their columns.
MEASURES = ("aclr_db", "papr_db", "obo_db")
# The PAPR is the level that this share of the samples exceeds. The highest sample would not do,
# since it grows with the length of the measurement.
_PAPR_PROBABILITY = 1e-4
# The samples in a measurement, of which about 100 exceed that level.
_SAMPLES = 1 << 20
# The meters' limit, which an ACLR without any leakage reads.
_MOST_DB = 300.0


class Transmitter:
    """The transmitter of a link, with a property for each of `MEASURES`.

    The samples of all antennas of an array are pooled, as they leave the amplifiers.

    Args:
        link: The link, which needs no receivers.
        names: The measures that will be read. One that the transmitter lacks raises a ValueError.
    """

    def __init__(self, link: Link, names: Sequence[str] = ()) -> None:
        self._link = link
        self._length = link.model_fft_len or link.grid.fft_len
        self._carriers = signed_carriers(link.grid.carriers, link.grid.fft_len)
        self._width = int(np.ptp(self._carriers)) + 1
        if "aclr_db" in names and link.IS_CIRCULAR_ARRAY:
            raise ValueError(
                "aclr_db has no meaning for OAM, whose clipper works across the antennas and not "
                "along time; measure papr_db or obo_db"
            )
        if "aclr_db" in names and self._length < 3 * self._width:
            raise ValueError(
                "aclr_db needs room for both adjacent channels, but the amplifier has "
                f"{self._length} samples a symbol; set amplifier.model_fft_len to at least "
                f"{3 * self._width}"
            )
        if "obo_db" in names:
            if (highest := levels.highest_output(link.transmitter.amplifier)) is None:
                raise ValueError(
                    "obo_db needs an amplifier that saturates; a polynomial does so with "
                    "max_amplitude"
                )
            self._saturation_power = highest**2

    @property
    def aclr_db(self) -> float:
        """The power in the signal's band over that in the stronger adjacent band of the same width.

        The spectrum is that of single OFDM symbols before the filter, so it holds the amplifier's
        distortion and not the sidelobes from the steps between symbols.
        """
        powers = np.mean(np.abs(self._spectra) ** 2, 0)
        band = self._carriers.min() + np.arange(self._width)
        lower, own, upper = (
            powers.take(band + side * self._width, mode="wrap").sum() for side in (-1, 0, 1)
        )
        return min(to_db(own / max(lower, upper)), _MOST_DB) if lower or upper else _MOST_DB

    @property
    def papr_db(self) -> float:
        """The peak power over the mean power after the filter, which makes some peaks regrow."""
        symbols = self._spectra[:, self._carriers]
        # A ring has one antenna for each mode, however much its clipper oversamples.
        samples = (
            np.fft.ifft(symbols) if self._link.IS_CIRCULAR_ARRAY else self._to_samples(symbols)
        )
        powers = np.abs(samples) ** 2
        return to_db(np.quantile(powers, 1 - _PAPR_PROBABILITY) / powers.mean())

    @property
    def obo_db(self) -> float:
        """The amplifier's highest output power over its mean output power, before the filter."""
        mean_power = np.mean(np.abs(self._spectra) ** 2) / self._length
        return to_db(self._saturation_power / mean_power)

    def input_samples(self, chain: Chain, count: int, passes: int = 0) -> NDArray[np.complex128]:
        """Return about `count` samples at the input of a chain's amplifier, as symbols x samples.

        The nominal power is 1. The signal has been through the clipper, if there is one, or else
        through the amplifier itself for `passes` rounds.
        """
        link, grid = self._link, self._link.grid
        symbols: Samples = link.draw_drive(np.random.default_rng(0), -(-count // self._length))
        if rounds := passes if chain.clipper is None else chain.rounds:
            earlier = kernel.clip_filter(grid, chain.first, rounds, model_fft_len=self._length)
            symbols = earlier.process(symbols)
        pilot_power = np.sum(np.abs(grid.pilot_symbols[:1]) ** 2)
        return self._to_samples(symbols / np.sqrt(len(grid.data_positions) + pilot_power))

    @cached_property
    def _spectra(self) -> NDArray[np.complex128]:
        """The DFT of the amplifier's output in the last round, as OFDM symbols x bins."""
        chain = self._link.transmitter
        model = chain.amplifier
        samples = self.input_samples(chain, _SAMPLES, chain.rounds - 1) * np.sqrt(model.input_power)
        # A model with memory acts circularly within a symbol, as in `kernel.clip_filter`.
        extended = np.pad(samples, ((0, 0), (model.memory, model.lookahead)), "wrap")
        output = model(extended.ravel()).reshape(extended.shape)
        return np.fft.fft(output[:, model.memory : model.memory + self._length].astype(complex))

    def _to_samples(self, symbols: NDArray[Any]) -> NDArray[np.complex128]:
        """Return the unnormalised inverse DFT of OFDM symbols, at the amplifier's sample rate."""
        spectra = np.zeros((len(symbols), self._length), complex)
        spectra[:, self._carriers] = symbols
        return np.fft.ifft(spectra, norm="forward")


def _identity(kind: str, tables: Mapping[str, Any]) -> str:
    """Return a text that is the same for the points that have the same transmitter."""
    return LINKS[kind].input_identity(tables) + json.dumps(tables["amplifier"])


def check_transmitters(kind: str, points: Iterable[Mapping[str, Any]], names: list[str]) -> None:
    """Raise a ValueError unless the named measures can be taken at all points, given as tables."""
    for tables in {_identity(kind, each): each for each in points if names}.values():
        Transmitter(LINKS[kind](tables), names)


def measure_transmitters(
    kind: str, points: list[dict[str, Any]], names: list[str]
) -> list[dict[str, float]]:
    """Return the named measures at each point. Points with one transmitter share a measurement."""
    if not names:
        return [{} for _ in points]
    identities, readings = [_identity(kind, each) for each in points], {}
    for identity, tables in dict(zip(identities, points, strict=True)).items():
        transmitter = Transmitter(LINKS[kind](tables), names)
        readings[identity] = {name: round(float(getattr(transmitter, name)), 2) for name in names}
    return [readings[identity] for identity in identities]
