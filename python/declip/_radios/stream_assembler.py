# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a stream's packets in order, and writes each as soon as all before it are settled."""

import heapq
import zlib
from collections.abc import Callable

from .stream_packets import StreamPacket, unpack

# The most data that wait behind a missing packet, counted with the memory that Python takes for
# each packet. It is several times what fits into the deepest known queue of a radio's driver.
_MOST_HELD_BYTES, _BYTES_PER_PACKET = 16 << 20, 400
# A gap of up to this many bytes is filled with zeros, so that later bytes keep their places. A
# longer one, as when a receiver starts late, would hold the live data up, and is left out.
MOST_ZEROS = 1 << 20
# The gaps that are kept for the report. Later ones are only counted.
_MOST_GAPS = 10_000

# A run of missing packets: their numbers, and their bytes' offsets.
Gap = tuple[range, range]


class StreamAssembler:
    """Receives one stream, which the first valid packet chooses.

    Args:
        write: Takes the stream's next bytes.
        is_live: Whether a missing packet is given up as soon as the transmitter says that it will
            not be sent again. Otherwise it is awaited for as long as memory allows.
        on_gap: Is told of each gap as it is given up.

    Attributes:
        size: The stream's length in bytes, as far as it is known.
        packets: The number of its packets of data, as far as it is known.
        arrived: The number of different packets of data that came in time to be written.
        end: The stream's last packet, once that has come.
    """

    def __init__(
        self, write: Callable[[bytes], None], is_live: bool, on_gap: Callable[[Gap], None]
    ) -> None:
        self.size = self.packets = self.arrived = 0
        self.end: StreamPacket | None = None
        self._write, self._is_live, self._on_gap = write, is_live, on_gap
        self._stream: int | None = None
        self._gaps: list[Gap] = []
        # The number and the offset of the next packet to write.
        self._number = self._offset = 0
        self._final = self._crc = self._held_bytes = 0
        # The packets that wait for an earlier one, and a heap of their numbers.
        self._held: dict[int, StreamPacket] = {}
        self._held_numbers: list[int] = []

    def add(self, content: bytes) -> bool | None:
        """Take a packet. Return whether it was news, or None if it is not of this stream.

        A packet without data is news, since it shows that the transmitter is still there.
        """
        packet = unpack(content)
        if packet is None or self._stream not in (None, packet.stream):
            return None
        self._stream, self._final = packet.stream, max(self._final, packet.final)
        self.packets = max(self.packets, packet.number + bool(packet.data))
        self.size = max(self.size, packet.offset + len(packet.data))
        self.end = self.end or (packet if packet.ending else None)
        is_new = packet.number >= self._number and packet.number not in self._held
        if packet.data and is_new:
            self._held[packet.number] = packet
            heapq.heappush(self._held_numbers, packet.number)
            self._held_bytes += len(packet.data) + _BYTES_PER_PACKET
            self.arrived += 1
        self._release(self._final if self._is_live else 0)
        return is_new or not packet.data

    @property
    def is_complete(self) -> bool:
        """Whether the end has come, and every packet has been written or given up."""
        return self.end is not None and self._number == self.packets

    def finish(self) -> None:
        """Give up the packets that are still missing, and write those that waited for them."""
        self._release(self.packets)

    def matches_its_crc(self) -> bool:
        """Tell whether the stream ended in good order, with the CRC-32 of what was written."""
        return self.end is not None and self.end.ending == (self._crc, False)

    def gaps(self) -> list[Gap]:
        return self._gaps

    def _release(self, final: int) -> None:
        """Write what is next in turn. No packet with a number below `final` is waited for."""
        while self._number < self.packets:
            packet = self._held[self._held_numbers[0]] if self._held else None
            number, offset = (packet.number, packet.offset) if packet else (self.packets, self.size)
            if packet and number == self._number:
                del self._held[heapq.heappop(self._held_numbers)]
                self._held_bytes -= len(packet.data) + _BYTES_PER_PACKET
                self._number, self._offset = number + 1, offset + len(packet.data)
                self._write(packet.data)
                # The CRC comes last, so that a write that is interrupted cannot pass for whole.
                self._crc = zlib.crc32(packet.data, self._crc)
            elif number <= final or self._held_bytes > _MOST_HELD_BYTES:
                self._give_up((range(self._number, number), range(self._offset, offset)))
            else:
                return

    def _give_up(self, gap: Gap) -> None:
        numbers, offsets = gap
        self._number, self._offset = numbers.stop, offsets.stop
        if len(self._gaps) < _MOST_GAPS:
            self._gaps.append(gap)
        self._on_gap(gap)
        if 0 < (count := offsets.stop - offsets.start) <= MOST_ZEROS:
            self._write(bytes(count))
