# SPDX-License-Identifier: GPL-3.0-or-later
"""The file name "-", which stands for standard input or standard output."""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_OUTPUT, _ERROR = 1, 2


def path_or_dash(text: str) -> Path | None:
    """Parse a path, as an argparse type. It gives None for "-"; a file of that name is "./-"."""
    return None if text == "-" else Path(text)


def standard_input() -> int:
    """Return the descriptor of standard input, or refuse one that is closed."""
    if sys.stdin is None:
        raise ValueError("standard input is closed")
    return sys.stdin.fileno()


@contextmanager
def reserved_standard_output() -> Iterator[IO[bytes]]:
    """Give standard output for data alone. Whatever else is printed goes to standard error.

    The descriptor itself is redirected, because GNU Radio and some drivers print to it too.
    """
    if sys.stdout is None:
        raise ValueError("standard output is closed")
    sys.stdout.flush()
    # If standard error is closed, a plain copy would take its number, and so get the messages.
    data = os.fdopen(fcntl.fcntl(_OUTPUT, fcntl.F_DUPFD_CLOEXEC, _ERROR + 1), "wb")
    os.dup2(_ERROR if sys.stderr else os.open(os.devnull, os.O_WRONLY), _OUTPUT)
    try:
        yield data
    finally:
        sys.stdout.flush()
        os.dup2(data.fileno(), _OUTPUT)
        # Data are flushed as they are written, so only a write that has failed already can be left.
        with suppress(OSError):
            data.close()
