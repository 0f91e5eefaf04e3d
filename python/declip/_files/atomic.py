# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .._types import PathLike


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """Open a stream that takes the place of `path` if the `with` block ends without an error."""
    given = Path(path)
    if given.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(given))
    if given.exists() and not given.is_file():
        # Renaming over a pipe or a device would remove it.
        with given.open("wb") as stream:
            yield stream
        return

    target = given.resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = str(given)
        raise
    finally:
        if partial.exists():
            partial.unlink()


@contextmanager
def replacing_in_any_order(path: PathLike) -> Iterator[IO[bytes]]:
    """Like `replacing`, but the stream can seek and be read, even if `path` is a pipe."""
    with replacing(path) as stream:
        if stream.readable():
            yield stream
            return
        with tempfile.TemporaryFile() as draft:
            yield draft
            draft.seek(0)
            shutil.copyfileobj(draft, stream)


def remove_leftovers(path: Path) -> None:
    """Delete what killed writers of `path` have left. None may be running."""
    for partial in path.parent.glob(f".{path.name}.*.partial"):
        partial.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Replace `path` with UTF-8 text."""
    with replacing(path) as stream:
        stream.write(text.encode())
