# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the bursts that have left a radio whole from those that an underflow may have cut."""

from collections import deque
from collections.abc import Iterator
from typing import Generic, TypeVar

from .._core.types import Samples
from .playout import Playout

T = TypeVar("T")


class Ledger(Generic[T]):
    """Writes bursts to a radio, and keeps a label for each until its fate is known.

    Iterating gives the labels of the bursts that an underflow could still cut.

    Attributes:
        whole: How many bursts are known to have left whole.
        cut: How many bursts an underflow may have cut.
        harmful_gaps: How many underflows have cut a burst.
    """

    def __init__(self, playout: Playout) -> None:
        self.whole = self.cut = self.harmful_gaps = 0
        self._playout = playout
        # Each burst's label, and its positions in the stream.
        self._open: deque[tuple[T, range]] = deque()

    def __iter__(self) -> Iterator[T]:
        return (label for label, _ in self._open)

    def __len__(self) -> int:
        return len(self._open)

    def write(self, label: T, burst: Samples) -> None:
        start = self._playout.position
        self._playout.write(burst)
        self._open.append((label, range(start, self._playout.position)))

    def settle(self, settled: int) -> tuple[list[T], list[T]]:
        """Return the labels of the bursts that have turned out whole, and those of the cut ones.

        A burst is cut if a gap overlaps it, or else whole if it ends by the position `settled`.
        """
        whole: list[T] = []
        cut: list[T] = []
        while self._playout.gaps:
            gap, before, self._open = self._playout.gaps.pop(), self._open, deque()
            for label, span in before:
                if span.stop <= gap.start or gap.stop <= span.start:
                    self._open.append((label, span))
                else:
                    cut.append(label)
            self.harmful_gaps += len(self._open) < len(before)
        while self._open and self._open[0][1].stop <= settled:
            whole.append(self._open.popleft()[0])
        self.whole += len(whole)
        self.cut += len(cut)
        return whole, cut
