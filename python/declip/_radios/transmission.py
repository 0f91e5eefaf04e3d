# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts every packet of a file on the air, and resends any that an underflow may have cut.

The link has no return channel, so this guards only against gaps in the transmitter's own stream.
The limits on resending are set by judgement.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from .._core.errors import JobFailedError
from .._core.types import Samples
from .bursts import BurstMaker
from .ledger import Ledger
from .playout import Playout
from .prefetch import prefetched
from .transfer import FilePackets

# After a round in which no packet left whole, the next round sends twice as many copies of each
# missing packet. The transmission fails when that would exceed this number.
_MOST_COPIES = 8
# The transmission also fails once this many underflows have cut bursts, if less than this share of
# the bursts has left whole.
_ENOUGH_UNDERFLOWS, _LEAST_SHARE = 20, 0.1
# The bursts that another thread modulates in advance.
_BURSTS_AHEAD = 4
# The silence before each round's first burst.
_GUARD_SAMPLES = 1 << 15


class Transmission:
    """Modulates a file's packets, and tracks which of them have left the radio whole.

    Attributes:
        resent: The bursts that were sent again after an underflow.
    """

    def __init__(self, packets: FilePackets, maker: BurstMaker, repeat: int) -> None:
        self.resent = 0
        self._packets, self._maker, self._repeat = packets, maker, repeat
        self._has_left = np.zeros(len(packets), bool)

    def bursts(self) -> Iterator[Samples]:
        """Yield all the bursts for a recording, in which nothing is ever sent again."""
        return (burst for _, burst in self._first_bursts())

    def send(self, playout: Playout) -> None:
        """Send the file, and return when an unbroken copy of every packet has left the radio.

        Raises:
            JobFailedError: Underflows cut the packets too often.
        """
        ledger: Ledger[int] = Ledger(playout)
        playout.lead_in()
        self._send_round(playout, ledger, self._first_bursts())
        copies = 1
        while len(missing := np.flatnonzero(~self._has_left)):
            if copies > _MOST_COPIES:
                raise self._failure(playout)
            self._send_round(playout, ledger, self._bursts_again(missing.tolist() * copies))
            copies = 1 if self._has_left[missing].any() else 2 * copies
        playout.end_burst()

    def _first_bursts(self) -> Iterator[tuple[int, Samples]]:
        """Yield each packet's index and burst, through the file as often as it is repeated."""
        for _ in range(self._repeat):
            for index, packet in enumerate(self._packets):
                yield index, self._maker.make(packet)

    def _bursts_again(self, indices: list[int]) -> Iterator[tuple[int, Samples]]:
        for index, packet in self._packets.read(indices):
            yield index, self._maker.make_extra(packet)
            self.resent += 1

    def _send_round(
        self, playout: Playout, ledger: Ledger[int], bursts: Iterable[tuple[int, Samples]]
    ) -> None:
        """Write the bursts, and flush the queue so that each is known to be whole or cut."""
        with prefetched(bursts, _BURSTS_AHEAD) as ready:
            for count, (index, burst) in enumerate(ready):
                if count == 0:
                    # If the wait for this burst has emptied the queue, the gap falls in silence.
                    playout.write_silence(_GUARD_SAMPLES)
                ledger.write(index, burst)
                self._has_left[ledger.settle(playout.settled)[0]] = True
                if self._is_hopeless(ledger):
                    raise self._failure(playout)
        playout.flush()
        self._has_left[ledger.settle(playout.position)[0]] = True

    def _is_hopeless(self, ledger: Ledger[int]) -> bool:
        is_losing = ledger.whole < _LEAST_SHARE * (ledger.whole + ledger.cut)
        return ledger.harmful_gaps >= _ENOUGH_UNDERFLOWS and is_losing and not self._has_left.all()

    def _failure(self, playout: Playout) -> JobFailedError:
        return JobFailedError(
            f"after {playout.underflows:,} underflows, only {self._has_left.sum():,} of "
            f"{len(self._has_left):,} packets are known to have reached the air whole; lower the "
            "sample rate, or the load on this computer"
        )
