# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets of a stream, built from their description in docs/live-data.md."""

import struct
import zlib


def head(mark, number, offset, lag=0, stream=7):
    return mark + struct.pack("<IQQI", stream, number, offset, lag)


def stream_packets(pieces, stream=7, may_resend=0):
    """A packet for each piece, and then the end. The last `may_resend` packets are not final."""
    packets, offset = [], 0
    for number, piece in enumerate(pieces):
        packets.append(head(b"S1", number, offset, min(number, may_resend), stream) + piece)
        offset += len(piece)
    ending = struct.pack("<IB", zlib.crc32(b"".join(pieces)), 0)
    return [*packets, head(b"E1", len(pieces), offset, 0, stream) + ending]
