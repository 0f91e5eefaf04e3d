# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands out the samples of a capture or an array in pieces of any size."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._captures import Capture
from .._types import Samples


class SampleReader:
    """Reads once, from start to end, and holds one chunk at a time.

    Attributes:
        name: What to call the samples in a message.
        position: How many samples have been handed out.
    """

    def __init__(self, samples: Capture | ArrayLike, name: str) -> None:
        self._chunks: Iterator[Samples]
        if isinstance(samples, Capture):
            self.name, self._chunks = str(samples.path), samples.chunks()
        else:
            self.name, self._chunks = name, iter([np.asarray(samples, np.complex64).ravel()])
        self._rest: Samples = np.empty(0, np.complex64)
        self.position = 0

    def peek(self, count: int) -> Samples:
        """Return the next `count` samples, or fewer at the end, and leave them to be taken."""
        parts = [self._rest]
        while sum(map(len, parts)) < count and (chunk := next(self._chunks, None)) is not None:
            parts.append(chunk)
        if len(parts) > 1:
            self._rest = np.concatenate(parts)
        return self._rest[:count]

    def take(self, count: int) -> Samples:
        """Return the next `count` samples, or fewer at the end."""
        samples = self.peek(count)
        self._rest = self._rest[count:]
        self.position += len(samples)
        return samples

    def skip(self, count: int) -> None:
        """Drop the next `count` samples. A negative count puts that many zeros first."""
        if count < 0:
            self._rest = np.concatenate([np.zeros(-count, np.complex64), self._rest])
        while count > 0 and (taken := len(self.take(min(count, 1 << 16)))):
            count -= taken
        self.position = 0
