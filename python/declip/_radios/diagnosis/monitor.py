# SPDX-License-Identifier: GPL-3.0-or-later
"""A burst demodulator that keeps the evidence for a diagnosis."""

import numpy as np
from numpy.typing import ArrayLike

from ... import kernel
from ..._files import fields
from ..._links.burst import burst_link
from .causes import Evidence, causes_of
from .findings import Finding
from .frames import FrameTally
from .levels import Levels, dbfs

_read_count = fields.whole_in(0, 1 << 64)


class ReceptionMonitor:
    """Receives bursts as `kernel.burst_demodulator` does, and says why packets were lost.

    `declip receive` prints its findings. Its memory does not grow with the stream. Use it from one
    thread at a time.

    Args:
        link: The description that both ends share.

    Attributes:
        demodulator: The `kernel.burst_demodulator` inside, for its statistics and its amplifier.

    Example:
        >>> grid = declip.carrier_grid(256, [*range(-64, 0), *range(1, 65)])
        >>> link = declip.burst_link(grid, declip.qam(64), cp_len=16)
        >>> samples = declip.kernel.burst_modulator(link).modulate(bytes(500))
        >>> noise = np.random.default_rng(0).normal(0, 0.05, (len(samples), 2)) @ [1, 1j]
        >>> monitor = declip.ReceptionMonitor(link)
        >>> [frame.crc_ok for frame in monitor.process(samples + noise)]
        [False]
        >>> [finding.cause for finding in monitor.findings()]
        ['low_snr']
    """

    def __init__(self, link: burst_link) -> None:
        self.demodulator = kernel.burst_demodulator(link)
        self._link, self._levels, self._frames = link, Levels(), FrameTally(link)

    def process(
        self, samples: ArrayLike, *, unresampled: ArrayLike | None = None
    ) -> list[kernel.received_burst]:
        """Take the next samples of the stream.

        Args:
            samples: Complex samples at the link's rate, where 1 is the radio's full scale.
            unresampled: If `samples` were resampled or filtered, the radio's own samples that they
                came from. Only those show whether its ADC clips.

        Returns:
            The frames that end in these samples, as from `kernel.burst_demodulator.process`.
        """
        frames = self.demodulator.process(samples)
        kept = np.array(samples, np.complex64).ravel()
        self._frames.add(kept, frames)
        raw = kept if unresampled is None else np.asarray(unresampled, np.complex64).ravel()
        self._levels.add(raw, measures_spectrum=self._frames.last_end is None)
        return frames

    def level_dbfs(self) -> float:
        """Return the level of the strongest 4,096 of the latest samples, or -200 for silence."""
        return dbfs(self._levels.latest_power)

    def findings(
        self, missing: int | None = None, *, missing_at_end: int = 0, overflows: int = 0
    ) -> list[Finding]:
        """Diagnose the stream so far.

        If frames were damaged, it simulates the link to find the SNR that the link needs, which
        takes about a second.

        Args:
            missing: How many packets the caller lacks. None stands for the damaged frames, or
                for 1 if there was no frame at all.
            missing_at_end: How many of those were sent after the last packet that arrived.
            overflows: How often the radio dropped samples.

        Returns:
            The causes of the losses, the weightiest first. Behind them, and even if nothing is
            missing, come a model that was given up and a mirrored spectrum. A healthy reception
            gives an empty list.
        """
        frames = self._frames
        if missing is None:
            missing = frames.damaged or int(not frames.whole)
        counts = {"missing": missing, "missing_at_end": missing_at_end, "overflows": overflows}
        counts = {name: _read_count(name, count) for name, count in counts.items()}
        seen = self.demodulator.statistics()
        return causes_of(Evidence(self._link, seen, self._levels, frames, **counts))
