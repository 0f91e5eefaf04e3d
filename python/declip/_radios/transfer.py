# SPDX-License-Identifier: GPL-3.0-or-later
"""Splits a file into packets, and puts it together again.

Every packet's header describes the whole file and gives the packet's index. A receiver can
therefore start anywhere, take packets in any order, and fill gaps from a repeat of the file.
"""

import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO

import numpy as np

from .._files import fields

# The header: the format's mark, the file's CRC-32, the file's size in bytes, the file's bytes in a
# full packet, and this packet's index.
_HEAD = struct.Struct("<2sIIII")
_MARK = b"F1"
_MAX_BYTES = (1 << 32) - 1
_MAX_PACKETS = 1 << 26


def _crc_of(stream: IO[bytes]) -> int:
    stream.seek(0)
    crc = 0
    while chunk := stream.read(1 << 20):
        crc = zlib.crc32(chunk, crc)
    return crc


def _packet_count(size: int, payload_bytes: int) -> int:
    """Return the packets that a file of `size` bytes needs. An empty file takes one."""
    return max(1, -(-size // payload_bytes))


class FilePackets:
    """The packets of a file, read from disk as they are needed.

    `packet_bytes` is the length of a full packet, with its header. `size` is the file's length.
    """

    def __init__(self, path: Path, packet_bytes: int) -> None:
        if packet_bytes <= _HEAD.size:
            fields.refuse("file_packet_bytes", packet_bytes, f"above {_HEAD.size}")
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise ValueError(
                f"{path}: is a pipe or a device; to send it as a stream, give - as the file, "
                f"with < {path}"
            )
        self._path, self._payload_bytes = path, packet_bytes - _HEAD.size
        self.size = path.stat().st_size
        most = min(_MAX_BYTES, _MAX_PACKETS * self._payload_bytes)
        if self.size > most:
            raise ValueError(f"{path}: has {self.size:,} bytes; the limit is {most:,}")
        with path.open("rb") as stream:
            self._crc = _crc_of(stream)

    def __len__(self) -> int:
        return _packet_count(self.size, self._payload_bytes)

    def __iter__(self) -> Iterator[bytes]:
        return (packet for _, packet in self.read(range(len(self))))

    def read(self, indices: Iterable[int]) -> Iterator[tuple[int, bytes]]:
        """Yield each of these indices with its packet."""
        with self._path.open("rb") as stream:
            for index in indices:
                stream.seek(index * self._payload_bytes)
                head = _HEAD.pack(_MARK, self._crc, self.size, self._payload_bytes, index)
                yield index, head + stream.read(self._payload_bytes)


class FileAssembler:
    """Writes each packet's data to its place in a seekable stream.

    The first valid packet decides which file is being received.

    Args:
        stream: Where the file is put together.
        forward: If it is given, it gets the file's bytes in order, as soon as they are all there.

    Attributes:
        size: The file's length in bytes, or 0 before the first packet.
        packets: The number of packets that the file has, or 0 before the first packet.
        arrived: The number of different packets received.
    """

    def __init__(self, stream: IO[bytes], forward: Callable[[bytes], None] | None = None) -> None:
        self._stream, self._forward = stream, forward
        # The packets that have been forwarded or begun, and the CRC-32 of what got through.
        self._forwarded = self._forwarded_crc = 0
        self._file: tuple[int, int, int] | None = None
        self._has_arrived = np.zeros(0, bool)
        self.size = self.packets = self.arrived = 0

    def add(self, packet: bytes) -> bool | None:
        """Store a packet. Return whether it is new, or None if it is not of this file."""
        mark, crc, size, payload_bytes, index = _HEAD.unpack_from(packet.ljust(_HEAD.size, b"\0"))
        data = packet[_HEAD.size :]
        is_valid = (
            mark == _MARK
            and len(packet) >= _HEAD.size
            and payload_bytes > 0
            and index < _packet_count(size, payload_bytes) <= _MAX_PACKETS
            and len(data) == min(payload_bytes, size - index * payload_bytes)
        )
        if is_valid and self._file is None:
            self._file = crc, size, payload_bytes
            self.size, self.packets = size, _packet_count(size, payload_bytes)
            self._has_arrived = np.zeros(self.packets, bool)
            self._stream.truncate(size)
        if not is_valid or self._file != (crc, size, payload_bytes):
            return None
        if self._has_arrived[index]:
            return False
        self._stream.seek(index * payload_bytes)
        self._stream.write(data)
        self._has_arrived[index] = True
        self.arrived += 1
        self._forward_packets(skips_gaps=False)
        return True

    def finish(self) -> None:
        """Forward the rest of the file, with zeros for the packets that are missing."""
        self._forward_packets(skips_gaps=True)

    def _forward_packets(self, skips_gaps: bool) -> None:
        while self._forward and self._file and self._forwarded < self.packets:
            if not (skips_gaps or self._has_arrived[self._forwarded]):
                return
            self._stream.seek(self._forwarded * self._file[2])
            self._forwarded += 1
            self._forward(data := self._stream.read(self._file[2]))
            self._forwarded_crc = zlib.crc32(data, self._forwarded_crc)

    @property
    def is_complete(self) -> bool:
        return 0 < self.packets == self.arrived

    def matches_its_crc(self) -> bool:
        """Tell whether what was written has the CRC-32 that the packets state for the file."""
        crc = self._forwarded_crc if self._forward else _crc_of(self._stream)
        return self._file is not None and crc == self._file[0]

    def gaps(self) -> list[tuple[range, range]]:
        """Return each run of missing packets, as a range of packet indices and a range of bytes."""
        payload_bytes = self._file[2] if self._file else 0
        padded = np.concatenate([[True], self._has_arrived, [True]])
        edges = np.flatnonzero(np.diff(padded)).tolist()
        return [
            (range(first, end), range(first * payload_bytes, min(end * payload_bytes, self.size)))
            for first, end in zip(edges[::2], edges[1::2], strict=True)
        ]
