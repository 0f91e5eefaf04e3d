# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a stream as it comes, and resends each packet that an underflow may have cut.

Nothing queues up: the input is read only a few packets ahead of the radio, so a source that is
faster than the link waits on its pipe. The limits are set by judgement.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .._core.errors import JobFailedError
from .._core.types import Samples
from .bursts import BurstMaker
from .ledger import Ledger
from .playout import Playout
from .prefetch import prefetched
from .stream_packets import StreamPacket, StreamReader

# The end is sent at least this often, since without it even a whole stream counts as failed.
_END_COPIES = 3
# A radio whose input has been idle for so many seconds sends a packet without data. That keeps the
# receiver from timing out, and shows it whether it has missed the last packets.
_IDLE_SECONDS = 1.0
# The transmission fails when underflows have cut the same packet this many times.
_MOST_CUTS = 20
# The bursts that another thread reads and modulates in advance.
_BURSTS_AHEAD = 4


class _Copy(NamedTuple):
    """One copy of a packet on its way to the air, and how often underflows have cut it."""

    packet: StreamPacket
    cuts: int = 0


class StreamTransmission:
    """Modulates the packets of a stream, each `repeat` times in a row, and then its end.

    Args:
        reader: The source of the packets.
        maker: Their modulator.
        repeat: The copies of each packet.
        is_interrupted: Tells whether the user has asked to stop. The stream is then ended as
            broken off, so that its receiver stops too.

    Attributes:
        resent: The bursts that were sent again after an underflow.
    """

    def __init__(
        self,
        reader: StreamReader,
        maker: BurstMaker,
        repeat: int,
        is_interrupted: Callable[[], bool],
    ) -> None:
        self.resent = 0
        self._reader, self._maker, self._repeat = reader, maker, repeat
        self._is_interrupted = is_interrupted
        # The copies of packets of data that have gone to the radio, without those that went again.
        self._copies_written = 0
        # The `final` of new packets. It only rises, so the other thread may read an old value.
        self._final = 0

    def bursts(self) -> Iterator[Samples]:
        """Yield all the bursts for a recording, in which nothing is ever sent again."""
        for packet in self._reader.packets(self._is_interrupted):
            for _ in range(self._repeat):
                yield self._maker.make(packet._replace(final=packet.number).pack())
        for end in self._ends():
            yield self._maker.make(end.pack())

    def send(self, playout: Playout) -> None:
        """Send the stream, and return when all of it and its end have left the radio whole.

        Raises:
            JobFailedError: Underflows cut the packets too often.
        """
        ledger: Ledger[_Copy] = Ledger(playout)

        def wait() -> None:
            self._resend_what_was_cut(playout, ledger, playout.settled)
            if not playout.fill_idle_time():
                time.sleep(0.001)

        playout.lead_in()
        with prefetched(self._modulated(), _BURSTS_AHEAD, wait) as ready:
            for packet, burst in ready:
                if packet.data:
                    ledger.write(_Copy(packet), burst)
                    self._copies_written += 1
                else:
                    playout.write(burst)
                self._resend_what_was_cut(playout, ledger, playout.settled)
        # The end tells the receiver that nothing more will come, so it must follow the last resend.
        while len(ledger):
            wait()
        for end in self._ends():
            ledger.write(_Copy(end), self._maker.make(end.pack()))
        while len(ledger):
            playout.flush()
            self._resend_what_was_cut(playout, ledger, playout.position)
        playout.end_burst()

    def _ends(self) -> list[StreamPacket]:
        end = self._reader.end(self._is_interrupted())
        return [end._replace(final=end.number)] * max(self._repeat, _END_COPIES)

    def _modulated(self) -> Iterator[tuple[StreamPacket, Samples]]:
        """Yield each packet with its burst. One comes every `_IDLE_SECONDS` at the least."""
        for packet in self._reader.packets(self._is_interrupted, _IDLE_SECONDS):
            content = packet._replace(final=self._final).pack()
            if packet.data:
                for _ in range(self._repeat):
                    yield packet, self._maker.make(content)
            else:
                yield packet, self._maker.make_extra(content)

    def _resend_what_was_cut(self, playout: Playout, ledger: Ledger[_Copy], settled: int) -> None:
        """Send cut packets again ahead of all new ones, for the receiver's output waits on them."""
        whole_before = ledger.whole
        to_resend = deque(ledger.settle(settled)[1])
        while to_resend:
            packet, cuts = to_resend.popleft()
            if cuts + 1 == _MOST_CUTS:
                raise JobFailedError(
                    f"after {playout.underflows:,} underflows, the stream has not got past byte "
                    f"{packet.offset:,}; lower the sample rate, or the load on this computer"
                )
            content = packet._replace(final=self._final).pack()
            ledger.write(_Copy(packet, cuts + 1), self._maker.make_extra(content))
            self.resent += 1
            to_resend += ledger.settle(playout.settled)[1]
        if ledger.whole > whole_before:
            unwritten = self._copies_written // self._repeat
            self._final = min([unwritten, *(copy.packet.number for copy in ledger)])
