# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the bursts of `declip transmit`, at the rate of the radio or the recording."""

import itertools
from collections.abc import Callable

import numpy as np

from .. import kernel
from .._core.types import Samples
from .._links.burst import burst_link
from .resampling import Resampler


class BurstMaker:
    """Modulates packets, numbers them, and resamples the bursts if need be.

    Args:
        link: The description that both ends share.
        sample_rate_hz: The rate of the bursts that come out.
        amplifier: A simulated amplifier, through which each burst goes at the link's rate.

    Attributes:
        bursts: How many bursts `make` has returned.
        samples: The samples in those bursts.
    """

    def __init__(
        self,
        link: burst_link,
        sample_rate_hz: float,
        amplifier: Callable[[Samples], Samples] | None = None,
    ) -> None:
        self.bursts = self.samples = 0
        self._modulator, self._numbers = kernel.burst_modulator(link), itertools.count()
        self._resampler = Resampler(link, to_hz=sample_rate_hz)
        self._amplifier, self._peak = amplifier, np.float32(link.peak * (1 - 1e-6))

    def make(self, packet: bytes) -> Samples:
        """Return the next burst, and count it."""
        burst = self.make_extra(packet)
        self.bursts += 1
        self.samples += len(burst)
        return burst

    def make_extra(self, packet: bytes) -> Samples:
        """Return a burst that the counts leave out, such as one that is sent again."""
        burst = self._modulator.modulate(packet, next(self._numbers))
        if self._amplifier:
            return self._resampler.convert(self._amplifier(burst))
        if not self._resampler.is_needed:
            return burst
        # A peak between two of the link's samples may be higher than either.
        burst = self._resampler.convert(burst)
        burst *= self._peak / np.maximum(np.abs(burst), self._peak)
        return burst
