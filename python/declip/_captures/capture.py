# SPDX-License-Identifier: GPL-3.0-or-later
"""The public face of the readers, and the one place where their errors get a path."""

import operator
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .formats import open_source
from .source import MOST_AT_ONCE, AmbiguityError, CaptureError, Columns

ColumnChoice = str | int | Sequence[str] | Sequence[int] | None


class Capture:
    """An IQ capture on disk, made by `open_capture`. It holds no file open.

    Attributes:
        path: The path that was given.
        sample_rate_hz: The sample rate that the file states, or None.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        columns: ColumnChoice = None,
        *,
        _option: str = "columns",
    ) -> None:
        self._option = _option
        self._name = os.fspath(path)
        self.path: Path = Path(path)
        with self._naming_the_file():
            # Absolute, so that the capture outlives a change of working directory.
            self._source = open_source(self.path.absolute(), _parsed(columns, _option))
        self.sample_rate_hz: float | None = self._source.sample_rate_hz

    def __repr__(self) -> str:
        return f"Capture({self._name!r})"

    def chunks(self) -> Iterator[NDArray[np.complex64]]:
        """Yield the samples from the start, in non-empty 1-D arrays of up to 65536.

        Raises:
            ValueError: On reaching a fault that `open_capture` could not see cheaply.
        """
        with self._naming_the_file():
            yield from self._source.chunks()

    def read(self, limit: int | None = None) -> NDArray[np.complex64]:
        """Return the first `limit` samples, or all of them if there are fewer or it is None."""
        if limit is not None and limit < 0:
            raise ValueError(f"limit must be None or at least 0, not {limit}")
        wanted = MOST_AT_ONCE + 1 if limit is None else limit
        self._check_count(min(wanted, self._source.count or 0))
        parts = [np.empty(0, np.complex64)]
        count = 0
        for chunk in self.chunks():
            parts.append(chunk if limit is None else chunk[: limit - count])
            count += len(parts[-1])
            self._check_count(count)
            if count == limit:
                break
        return np.concatenate(parts)

    def _check_count(self, count: int) -> None:
        if count > MOST_AT_ONCE:
            raise ValueError(
                f"{self._name}: holds over {MOST_AT_ONCE} samples, the most that are read at "
                "once; give read() a limit, or use chunks()"
            )

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except CaptureError as error:
            cause = " ".join(str(error).split())
            if isinstance(error, AmbiguityError):
                cause += f"; choose I and Q, or one complex signal, with the option {self._option}"
            raise ValueError(f"{self._name}: {cause}") from error.__cause__


def _parsed(choice: ColumnChoice, option: str) -> Columns:
    if choice is None:
        return ()
    columns: Columns
    if isinstance(choice, str):
        names = [name.strip() for name in choice.split(",")]
        columns = tuple(map(int, names) if all(map(str.isdecimal, names)) else names)
    else:
        given = choice if isinstance(choice, Sequence) else [choice]
        columns = tuple(k if isinstance(k, str) else operator.index(k) for k in given)
    usable = all(isinstance(k, str) and k for k in columns) or all(
        isinstance(k, int) and k > 0 for k in columns
    )
    if not usable or len(columns) not in (1, 2) or len(set(columns)) < len(columns):
        raise ValueError(
            f"{option} is {choice!r}; it must be one or two different names, or numbers from 1"
        )
    return columns


def open_capture(path: str | os.PathLike[str], columns: ColumnChoice = None) -> Capture:
    """Open a CSV, SigMF, raw complex64, .npy or .mat capture for reading in chunks.

    Args:
        columns: In a table or a MAT-file, I and Q or one complex signal: by name, as in
            `"Iout,Qout"` or `("Iout", "Qout")`, or in a table by number, from 1.

    Raises:
        OSError: The file is missing (FileNotFoundError), a folder, or not readable.
        ValueError: The file is empty, cut short, ambiguous or of the wrong kind. The message is
            one line that starts with the path.
    """
    return Capture(path, columns)


def read_capture(
    path: str | os.PathLike[str], columns: ColumnChoice = None
) -> NDArray[np.complex64]:
    """Return every sample of a capture. The formats and errors are those of `open_capture`."""
    return open_capture(path, columns).read()
