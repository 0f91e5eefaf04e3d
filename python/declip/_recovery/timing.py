# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the fraction of a sample by which a capture is late, from its first symbols."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .. import kernel
from .._native import amplifier as Amplifier
from .._types import Samples
from .._waveform import Waveform, signed_carriers
from .reader import SampleReader
from .scoring import point_spacing

_VALUES = 4096
_REACH = 0.6  # Samples, either way.
_REFINEMENTS = 5


def cycles_per_sample(waveform: Waveform) -> NDArray[np.float64]:
    """Return the frequency of each carrier."""
    grid = waveform.grid
    return np.asarray(signed_carriers(grid.carriers, grid.fft_len) / grid.fft_len)


def residual_delay(
    samples: SampleReader, waveform: Waveform, amplifier: Amplifier, channel: Samples
) -> float:
    """Return the further delay with which the symbols sit closest to the constellation.

    It is 0 unless they then clearly sit on it, and better than chance would explain.
    """
    grid, length = waveform.grid, waveform.symbol_len
    head = samples.peek(-(-_VALUES // len(grid)) * length)
    demodulator = kernel.ofdm_demodulator(grid, waveform.cp_len, 1, amplifier.input_power)
    rows = demodulator.process(head[: len(head) - len(head) % length])
    rows = rows[rows.any(1) & np.isfinite(rows).all(1)]
    cycles, spacing = cycles_per_sample(waveform), point_spacing(waveform.constellation)
    if len(rows) == 0 or len(grid) == 1:
        return 0.0
    ranges = waveform.weight_ranges
    receiver = kernel.cnc_receiver(grid, waveform.constellation, amplifier, 4, weight_ranges=ranges)
    mapper, data = kernel.symbol_mapper(grid, waveform.constellation), grid.data_positions

    def error(delay: float) -> float:
        soft = receiver.process(rows, channel * np.exp(-2j * np.pi * cycles * delay))
        miss = (soft - mapper.map(mapper.demap(soft)))[:, data]
        return float(np.nan_to_num(np.mean(np.abs(miss) ** 2, dtype=np.float64), nan=np.inf))

    # Symbols that have nothing to do with the points give spacing^2 / 6.
    locked, as_given = spacing**2 / 12, error(0)
    # One step moves a typical point by a third of the way to its neighbour.
    step = float(np.clip(spacing / (6 * np.pi * np.sqrt(np.mean(cycles**2))), 0.005, 0.1))
    reach = 2 * step if as_given < locked else _REACH
    delay = _minimum(error, reach, step)
    least = error(delay)
    gain = as_given / max(least, 1e-12) - 1
    return delay if least < locked and gain > max(0.02, 20 / rows.size) else 0.0


def _minimum(function: Callable[[float], float], reach: float, step: float) -> float:
    count = round(reach / step)
    best = min((k * step for k in range(-count, count + 1)), key=function)
    for _ in range(_REFINEMENTS):
        step /= 2
        best = min((best, best - step, best + step), key=function)
    return best
