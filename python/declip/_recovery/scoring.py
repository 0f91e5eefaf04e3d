# SPDX-License-Identifier: GPL-3.0-or-later
"""EVM and bit errors of soft symbols, summed as they stream by."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .. import kernel
from .._native import polynomial_amplifier
from .._types import Constellation, Samples
from .._units import energy, to_db
from .._waveform import Waveform, all_carriers
from .reader import SampleReader

_POINTS_KEPT = 100_000


@dataclass(frozen=True)
class Score:
    """The quality of one receiver's symbols, on the data carriers.

    Attributes:
        evm_db: Against the sent points. Without a reference it is against the nearest points,
            which flatters a signal that has errors.
        bit_errors: None without a reference.
        points: The first soft symbols, at most 100,000, for a plot.
    """

    evm_db: float
    bit_errors: int | None
    points: Samples = field(repr=False)


class Tally:
    """The running sums behind a `Score`."""

    def __init__(self, waveform: Waveform) -> None:
        self._mapper = kernel.symbol_mapper(waveform.grid, waveform.constellation)
        self._data = np.array(waveform.grid.data_positions)
        self._points: Samples = np.empty(0, np.complex64)
        self._error = self._power = 0.0
        self._bit_errors: int | None = None
        self.bits = 0

    def add(self, symbols: Samples, sent_bits: NDArray[np.uint8] | None) -> None:
        """Count some rows of carriers."""
        bits = self._mapper.demap(symbols)
        self.bits += len(bits)
        if sent_bits is not None:
            self._bit_errors = (self._bit_errors or 0) + int(np.count_nonzero(bits != sent_bits))
        ideal = self._mapper.map(bits if sent_bits is None else sent_bits)[:, self._data]
        data = symbols[:, self._data]
        self._error += energy(data - ideal)
        self._power += energy(ideal)
        if (room := _POINTS_KEPT - len(self._points)) > 0:
            self._points = np.concatenate([self._points, data.ravel()[:room]])

    def score(self) -> Score:
        """Return the result so far."""
        return Score(to_db(self._error / self._power), self._bit_errors, self._points)


class Reference:
    """Finds the bits in the samples that were sent. They may have any scale."""

    def __init__(self, samples: SampleReader, waveform: Waveform) -> None:
        self._samples = samples
        self._waveform = waveform
        grid, constellation = waveform.grid, waveform.constellation
        self._demodulator = kernel.ofdm_demodulator(grid, waveform.cp_len)
        ranges = waveform.weight_ranges or [all_carriers(grid)]
        self._scaler = kernel.cnc_receiver(
            grid, constellation, polynomial_amplifier([1]), 0, weight_ranges=ranges
        )
        self._mapper = kernel.symbol_mapper(grid, constellation)
        self._tally = Tally(waveform)

    def bits(self, symbols: int, wanted: NDArray[np.bool_]) -> NDArray[np.uint8]:
        """Read the next symbols, and return the bits of the `wanted` ones."""
        length = self._waveform.symbol_len
        samples = self._samples.take(symbols * length)
        if len(samples) < symbols * length:
            raise ValueError(
                f"{self._samples.name}: the reference is cut short: it ends after "
                f"{self._samples.position // length} symbols, and the capture has more"
            )
        if not np.isfinite(samples).all():
            raise ValueError(f"{self._samples.name}: the reference holds NaN or infinity")
        points = self._scaler.process(self._demodulator.process(samples)[wanted])
        self._tally.add(points, None)
        return self._mapper.demap(points)

    def check(self) -> None:
        """Refuse a reference whose points lie so far off that its bits are in doubt."""
        points = np.array(self._waveform.constellation.points())
        spacing = point_spacing(self._waveform.constellation)
        # Symbols that have nothing to do with the points give spacing^2 / 6.
        limit_db = to_db(spacing**2 / 24 / np.mean(np.abs(points) ** 2))
        if (evm_db := self._tally.score().evm_db) > limit_db:
            raise ValueError(
                f"{self._samples.name}: the reference does not match the waveform: its own EVM "
                f"is {evm_db:.1f} dB, and it must be {limit_db:.1f} dB or better"
            )


def point_spacing(constellation: Constellation) -> float:
    """Return the distance between neighbouring points."""
    points = np.array(constellation.points())
    return float(np.sort(np.abs(points - points[0]))[1])
