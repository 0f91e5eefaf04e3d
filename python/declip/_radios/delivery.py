# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes what `declip transmit` sent, a file or a stream, to a file or to a pipe."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from .stream_assembler import Gap, StreamAssembler
from .transfer import FileAssembler


class Delivery:
    """Gives packets to the assembler that the first valid packet calls for.

    `delivering` makes one.

    Attributes:
        content: That assembler, or None before the first valid packet.
        strays: The number of packets that were malformed, or belonged to something else.
    """

    def __init__(self, *candidates: FileAssembler | StreamAssembler) -> None:
        self.content: FileAssembler | StreamAssembler | None = None
        self.strays = 0
        self._candidates = candidates

    def add(self, packet: bytes) -> bool:
        """Take a packet, and return whether it was news of the file or the stream."""
        for assembler in [self.content] if self.content else self._candidates:
            if (is_news := assembler.add(packet)) is not None:
                self.content = assembler
                return is_news
        self.strays += 1
        return False

    @property
    def is_complete(self) -> bool:
        """Whether no further packet can add anything."""
        return self.content is not None and self.content.is_complete

    def finish(self) -> bool:
        """Write what is still held back, and return whether all that was sent has been written."""
        if not (content := self.content):
            return False
        content.finish()
        return content.arrived == content.packets and content.matches_its_crc()


@contextmanager
def delivering(out: IO[bytes], is_live: bool, on_gap: Callable[[Gap], None]) -> Iterator[Delivery]:
    """Deliver to `out` for a `with` block. The other arguments are those of `StreamAssembler`.

    If `out` cannot be read back, as a pipe cannot, it gets each byte as soon as all before it are
    there. A file's packets may come in any order, so they are then gathered in a temporary file.
    """

    def write(data: bytes) -> None:
        out.write(data)
        out.flush()

    with ExitStack() as stack:
        if out.readable():
            file = FileAssembler(out)
        else:
            file = FileAssembler(stack.enter_context(tempfile.TemporaryFile()), write)
        yield Delivery(file, StreamAssembler(write, is_live, on_gap))
