# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps what the frames of a stream have shown, in bounded memory."""

from collections import deque
from statistics import median
from typing import NamedTuple

import numpy as np

from ... import kernel
from ..._core.types import Samples
from ..._links.burst import burst_link
from .preamble import PreambleMeter

# So many frames are kept for a median. After the first of them only one damaged frame in
# `_INTERVAL` is measured, so that the receiver keeps up in a fade.
_KEPT, _INTERVAL = 64, 16
# A fall-back counts if the model's error is this far above the noise, which chance does not give,
# and above an EVM that changes no decision up to 1024-QAM. The blocks' warning has the same limits.
_LEAST_MISFIT_DB, _HARMLESS_DB = 1, -45


class Damage(NamedTuple):
    """The measurements of a damaged frame: those of its `preamble.Channel`, and the receiver's."""

    snr_db: float
    echo_loss_db: float
    late_echo_db: float
    late_echo_samples: float
    payload_snr_db: float
    misfit_db: float


class FrameTally:
    """Counts frames, and measures damaged ones in the samples that they came from.

    Attributes:
        whole: The number of frames with a good CRC.
        damaged: The number of frames with a good header and a bad CRC.
        fallen_back: The number of frames for which the receiver gave up a model that did harm.
        fallback_misfits_db: The `misfit_db` of the latest of those.
        longest_bytes: The length of the longest damaged packet, or 0.
        last_end: About the sample at which the last frame ended, or None.
        last_whole: The number of frames up to and including the last whole one.
    """

    def __init__(self, link: burst_link) -> None:
        self.whole = self.damaged = self.fallen_back = self.longest_bytes = self.last_whole = 0
        self.fallback_misfits_db: deque[float] = deque(maxlen=_KEPT)
        self.last_end: int | None = None
        self._meter, self._modulator = PreambleMeter(link), kernel.burst_modulator(link)
        self._damage: deque[Damage] = deque(maxlen=_KEPT)
        # A frame is reported at its end, so the longest one's samples are kept.
        self._reach = 2 * self._meter.length + int(1.01 * self._length(link.max_packet_bytes))
        self._history: deque[tuple[int, Samples]] = deque()
        self._end = 0

    def add(self, samples: Samples, frames: list[kernel.received_burst]) -> None:
        """Take the next samples, which must not change later, and the frames that end in them."""
        if len(samples):
            self._history.append((self._end, samples))
            self._end += len(samples)
        for frame in frames:
            if frame.index_in_frame == 0:
                self._count(frame)
        if frames:
            sizes = [len(f.data) for f in frames if f.sample_offset == frames[-1].sample_offset]
            self.last_end = frames[-1].sample_offset + self._length(sum(sizes))
        while len(self._history) > 1 and self._history[1][0] < self._end - self._reach:
            self._history.popleft()

    def typical_damage(self) -> Damage | None:
        """Return the median of each measurement over the damaged frames, or None without any."""
        return Damage(*map(median, zip(*self._damage, strict=True))) if self._damage else None

    def _length(self, size: int) -> int:
        return self._modulator.burst_len(max(size, 1))

    def _count(self, frame: kernel.received_burst) -> None:
        misfit_db = frame.misfit_db
        if frame.fell_back and misfit_db > max(_LEAST_MISFIT_DB, _HARMLESS_DB - frame.evm_after_db):
            self.fallen_back += 1
            self.fallback_misfits_db.append(misfit_db)
        if frame.crc_ok:
            self.whole += 1
            self.last_whole = self.whole + self.damaged
            return
        self.damaged += 1
        self.longest_bytes = max(self.longest_bytes, len(frame.data))
        if self.damaged <= _KEPT or self.damaged % _INTERVAL == 0:
            head = self._head(frame.sample_offset)
            measured = self._meter.measure(head, frame.frequency_offset_carriers)
            damage = Damage(*measured, frame.snr_db, misfit_db)
            if np.isfinite(damage).all():
                self._damage.append(damage)

    def _head(self, first: int) -> Samples:
        """Return the first symbols of the frame that starts at this sample."""
        head = np.zeros(self._meter.length, np.complex64)
        for start, samples in reversed(self._history):
            part = samples[max(first - start, 0) : max(first + self._meter.length - start, 0)]
            head[max(start - first, 0) :][: len(part)] = part
            if start <= first:
                break
        return np.nan_to_num(head, posinf=0, neginf=0)
