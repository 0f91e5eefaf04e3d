# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the samples as the converter gave them: their level, their rails and their spectrum.

The demodulator's own statistics cannot serve here. Resampling smooths the rails away, and a mean
over the whole stream says little of a short burst in a long wait.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ..._core.types import Samples

_BLOCK_LEN = 4096
_FLOOR_POWER = 1e-20
# Rails below -30 dBFS are the few steps that a weak signal spans. Those of a converter of 12 bits
# whose samples are stored as 16 are at -24 dBFS.
_LOWEST_RAIL = 0.03
# Without clipping, one value of a block's 8,192 is at each extreme. This share is four times that.
_LEAST_RAIL_SHARE = 1e-3
# Each block gives this many spectra of as many bins, whose mean has a deviation of 0.5 dB.
_BINS = 64
# A radio's filter rolls off in the outer fifth of the band, and its DC leaks into three bins.
_INNER_BINS = np.r_[2:26, -25:-1]


def dbfs(power: float) -> float:
    """Return a power in dB over that of a full-scale tone. Silence gives -200."""
    return 10 * math.log10(max(power, _FLOOR_POWER))


@dataclass
class _Rail:
    """The most extreme value of I or Q so far, in one direction."""

    height: float = 0.0
    hits: int = 0
    blocks: int = 0  # Those with a hit.

    def add(self, blocks: NDArray[np.float32], extreme: float) -> None:
        if abs(extreme) > self.height:
            self.height, self.hits, self.blocks = abs(extreme), 0, 0
        if abs(extreme) == self.height > _LOWEST_RAIL:
            is_hit = blocks == extreme
            self.hits += int(np.count_nonzero(is_hit))
            self.blocks += int(np.count_nonzero(is_hit.any(axis=1)))


class Levels:
    """Takes a stream in blocks of 4,096 samples.

    Attributes:
        latest_power: The mean of |x|^2 in the strongest block of the last `add` that ended one.
        highest_power: The same over the whole stream.
    """

    def __init__(self) -> None:
        self.latest_power = self.highest_power = 0.0
        self._lowest_power = math.inf
        self._rails = _Rail(), _Rail()
        self._spectrum = np.zeros(_BINS)
        self._rest: Samples = np.zeros(0, np.complex64)

    def add(self, samples: Samples, measures_spectrum: bool) -> None:
        """Take the next samples. The spectrum is needed only until a preamble has been found."""
        samples = np.concatenate([self._rest, samples])
        whole, self._rest = np.split(samples, [len(samples) // _BLOCK_LEN * _BLOCK_LEN])
        blocks = whole.view(np.float32).reshape(-1, 2 * _BLOCK_LEN)
        powers = np.einsum("ij,ij->i", blocks, blocks) / _BLOCK_LEN
        if not (is_finite := np.isfinite(powers)).all():
            blocks, powers = blocks[is_finite], powers[is_finite]
        if not len(blocks):
            return
        self.latest_power = float(powers.max())
        self._lowest_power = min(self._lowest_power, float(powers.min()))
        self._rails[0].add(blocks, float(blocks.max(initial=0)))
        self._rails[1].add(blocks, float(blocks.min(initial=0)))
        if measures_spectrum and self.latest_power > self.highest_power:
            rows = blocks[powers.argmax()].view(np.complex64).reshape(-1, _BINS).astype(complex)
            self._spectrum = np.mean(np.abs(np.fft.fft(rows * np.hanning(_BINS))) ** 2, axis=0)
        self.highest_power = max(self.highest_power, self.latest_power)

    @property
    def is_measured(self) -> bool:
        """Whether a whole block has come."""
        return self._lowest_power < math.inf

    def contrast_db(self) -> float:
        """Return how far anything stands out, in time or in the strongest block's spectrum.

        Steady white noise gives under 3 dB.
        """
        inner = self._spectrum[_INNER_BINS]
        in_spectrum = dbfs(inner.max()) - dbfs(float(np.quantile(inner, 0.1)))
        return max(dbfs(self.highest_power) - dbfs(self._lowest_power), in_spectrum)

    def rail_share(self) -> float:
        """Return the share of I and Q values at a rail where any is, or 0 if nothing clips."""
        share = sum(rail.hits / (2 * _BLOCK_LEN * max(rail.blocks, 1)) for rail in self._rails)
        return share if share > _LEAST_RAIL_SHARE else 0.0


def clipping_sdr_db(rail_share: float) -> float:
    """Return the signal-to-distortion ratio of a Gaussian signal with this share at the rails.

    For a unit variance and rails at +-a, Bussgang's gain is 1 - share, and the output's power is
    1 - share - 2 a pdf(a) + a^2 share.
    """
    share, normal = min(rail_share, 0.99), NormalDist()
    rail = -normal.inv_cdf(share / 2)
    wanted = (1 - share) ** 2
    output = 1 - share - 2 * rail * normal.pdf(rail) + rail**2 * share
    return 10 * math.log10(wanted / (output - wanted))
