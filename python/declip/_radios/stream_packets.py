# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets of a stream, whose length nobody knows until it ends. See docs/live-data.md."""

import os
import secrets
import select
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .._files import fields

# The header: the mark, the stream's identity, the packet's number, the offset of its first byte,
# and how far the number is ahead of `final`.
_HEAD = struct.Struct("<2sIQQI")
_DATA_MARK, _END_MARK = b"S1", b"E1"
# What follows the header of the end: the stream's CRC-32, and whether it was broken off.
_ENDING = struct.Struct("<I?")
# How often a reader that waits for input looks whether it should stop, in seconds.
_POLL_SECONDS = 0.05


class Ending(NamedTuple):
    """What the end of a stream says: the CRC-32 of all its bytes, and whether it was broken off."""

    crc: int
    is_broken_off: bool


class StreamPacket(NamedTuple):
    """A packet of data, the end, or with neither a sign of life from an idle transmitter.

    Attributes:
        stream: A random number that tells one stream from another.
        number: How many packets of data came before this packet.
        offset: How many bytes those packets had.
        final: No packet of data with a lower number will be sent again.
        data: The stream's next bytes.
        ending: None in all packets but the end.
    """

    stream: int
    number: int
    offset: int
    final: int = 0
    data: bytes = b""
    ending: Ending | None = None

    def pack(self) -> bytes:
        mark = _END_MARK if self.ending else _DATA_MARK
        head = _HEAD.pack(mark, self.stream, self.number, self.offset, self.number - self.final)
        return head + (_ENDING.pack(*self.ending) if self.ending else self.data)


def unpack(packet: bytes) -> StreamPacket | None:
    """Return what a packet says, or None if it is not of a stream."""
    if len(packet) < _HEAD.size:
        return None
    mark, stream, number, offset, lag = _HEAD.unpack_from(packet)
    body = packet[_HEAD.size :]
    # Every packet of data has at least one byte.
    if not lag <= number <= offset:
        return None
    if mark == _DATA_MARK:
        return StreamPacket(stream, number, offset, number - lag, body)
    if mark == _END_MARK and len(body) == _ENDING.size:
        ending = Ending(*_ENDING.unpack(body))
        return StreamPacket(stream, number, offset, number - lag, ending=ending)
    return None


class StreamReader:
    """Cuts what comes from a file descriptor into packets, as soon as it comes.

    Args:
        descriptor: A pipe, a terminal or a file, open for reading.
        packet_bytes: The length of a full packet, with its header.

    Attributes:
        size: The bytes that have been read.
        error: What made the input fail, or None.
    """

    def __init__(self, descriptor: int, packet_bytes: int) -> None:
        if packet_bytes < (least := _HEAD.size + _ENDING.size):
            fields.refuse("file_packet_bytes", packet_bytes, f"at least {least} for a stream")
        self.size = self._packets = self._crc = 0
        self.error: OSError | None = None
        self._descriptor, self._most_bytes = descriptor, packet_bytes - _HEAD.size
        self._stream, self._has_ended = secrets.randbits(32), False

    def packets(
        self, should_stop: Callable[[], bool], idle_s: float = float("inf")
    ) -> Iterator[StreamPacket]:
        """Yield packets until the input ends or `should_stop` says so. The end is not among them.

        A packet without data comes whenever there has been no input for `idle_s` seconds.
        """
        last_at = time.monotonic()
        while not self._has_ended and not self.error and not should_stop():
            data = self._read()
            if data or time.monotonic() - last_at > idle_s:
                packet = StreamPacket(self._stream, self._packets, self.size, data=data)
                self._packets += bool(data)
                self.size += len(data)
                self._crc = zlib.crc32(data, self._crc)
                yield packet
                last_at = time.monotonic()

    def end(self, is_interrupted: bool) -> StreamPacket:
        """Return the packet that ends the stream after what `packets` has given."""
        ending = Ending(self._crc, is_interrupted or not self._has_ended)
        return StreamPacket(self._stream, self._packets, self.size, ending=ending)

    def _read(self) -> bytes:
        """Wait briefly for a first byte, and then take only what is there already."""
        data = b""
        try:
            while not self._has_ended and len(data) < self._most_bytes:
                if not select.select([self._descriptor], [], [], 0 if data else _POLL_SECONDS)[0]:
                    break
                more = os.read(self._descriptor, self._most_bytes - len(data))
                data, self._has_ended = data + more, not more
        except OSError as error:
            self.error = error
        return data
