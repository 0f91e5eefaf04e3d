# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a file, or several files together, whole or not at all.

A new file is staged under a hidden name beside its target, and then renamed over the target. Every
writer in the package goes through `replacing`, so any of them can join a transaction:

    with atomic.together():
        save_amplifier(model, "model.json")
        plot_fit("fit.png", fit)  # If this fails, model.json stays as it was.
    print("Wrote model.json and fit.png")

`guard` says which files are never replaced.
"""

import errno
import glob
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .._core.types import PathLike
from . import guard

# A file's name may have 255 bytes. A hidden name takes this many from its target's name, which
# leaves room for the 18 that it adds.
_MOST_NAME_BYTES = 200


@dataclass(frozen=True)
class _Staged:
    """A new file that has been written, and not yet put in place.

    Attributes:
        given: The path as the user gave it, for messages.
        target: The real file behind that path, with symbolic links resolved.
        partial: The hidden file that holds the new content.
    """

    given: Path
    target: Path
    partial: Path


# The files of the transaction that is open in this thread.
_transaction: ContextVar[list[_Staged] | None] = ContextVar("transaction", default=None)


@contextmanager
def together(*, join: bool = True) -> Iterator[None]:
    """Put all the files written in the `with` block in place at its end, or none after an error.

    Until then each path keeps its old content. What goes to a pipe or a device cannot be held
    back, and is written at once.

    Args:
        join: Whether to become a part of a transaction that is already open. A checkpoint, which
            has to outlast a later failure, does not.
    """
    outer = _transaction.get() if join else None
    files: list[_Staged] = []
    token = _transaction.set(files)
    try:
        yield
        if outer is None:
            _commit(files)
        else:
            outer += files
            files.clear()
    finally:
        _transaction.reset(token)
        for file in files:
            _discard(file.partial)


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """Open a stream that takes the place of `path` if the `with` block ends without an error.

    Within `together`, that happens at the end of the transaction.

    Raises:
        OSError: The file is read-only or cannot be written. The error's `filename` is `path`.
        ValueError: The file is an input of the command that is running.
    """
    given, transaction = Path(path), _transaction.get()
    _require_file(given)
    if given.exists() and not given.is_file():
        # Renaming over a pipe or a device would remove it.
        with _naming(given), given.open("wb") as stream:
            yield stream
        return

    target = Path(os.path.realpath(given))
    file = _Staged(given, target, _hidden_beside(target, "partial"))
    try:
        with _naming(given, file.partial), file.partial.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if transaction is None:
            _commit([file])
        else:
            transaction.append(file)
    except BaseException:
        _discard(file.partial)
        raise


def write_text(path: PathLike, text: str) -> None:
    """Replace `path` with UTF-8 text."""
    with replacing(path) as stream:
        stream.write(text.encode())


def divert(path: PathLike, other: PathLike) -> None:
    """Within `together`, put what has been written for `path` at `other`, and leave `path` alone.

    `other` has to be on the file system that holds the real file behind `path`.
    """
    files = _transaction.get() or []
    for index, file in enumerate(files):
        if file.given == Path(path):
            files[index] = _Staged(Path(other), Path(os.path.realpath(other)), file.partial)
            return
    raise LookupError(f"this transaction holds no file for {os.fspath(path)}")


def remove_leftovers(path: Path) -> None:
    """Delete the hidden files that killed writers of `path` have left. No writer may be running."""
    for partial in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
        partial.unlink()


def _commit(files: list[_Staged]) -> None:
    """Rename each file over its target. If one rename fails, undo the earlier ones."""
    for file in files:
        # The job may have read the target, or a user may have changed it, since it was staged.
        _require_file(file.given)
        with _naming(file.given, file.partial), suppress(FileNotFoundError):
            shutil.copymode(file.target, file.partial)

    begun: list[tuple[_Staged, Path]] = []
    try:
        for file in files:
            with _naming(file.given, file.partial, file.target):
                if len(files) > 1:
                    begun.append((file, backup := _hidden_beside(file.target, "old")))
                    _back_up(file.target, backup)
                file.partial.replace(file.target)
    except BaseException:
        for file, backup in reversed(begun):
            # If even this fails, the old content stays in the backup.
            with suppress(OSError):
                if backup.exists():
                    backup.replace(file.target)
                    _discard(backup)  # A rename between two links to one file leaves both.
                elif not file.partial.exists():
                    file.target.unlink()
        raise
    for _, backup in begun:
        _discard(backup)


def _back_up(target: Path, backup: Path) -> None:
    """Keep the target's old content under the name `backup`, so that a commit can be undone."""
    if target.exists():
        try:
            os.link(target, backup)
        except OSError:
            # Some file systems, such as a memory card's, have no hard links.
            target.replace(backup)


def _require_file(path: Path) -> None:
    """Refuse a path that is a folder, is read-only, or is an input of the running command."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    guard.require_replaceable(path)


def _hidden_beside(target: Path, suffix: str) -> Path:
    name = os.fsencode(target.name)[:_MOST_NAME_BYTES].decode(errors="ignore")
    return target.with_name(f".{name}.{secrets.token_hex(4)}.{suffix}")


def _discard(path: Path) -> None:
    """Delete a hidden file. A failure to do so must not hide the error that led here."""
    with suppress(OSError):
        path.unlink()


@contextmanager
def _naming(given: Path, *hidden: Path) -> Iterator[None]:
    """Make an OSError name the user's file, where it names none or one of the hidden ones."""
    try:
        yield
    except OSError as error:
        if error.errno is not None and error.filename in (None, *map(str, hidden)):
            error.filename = str(given)
        raise
