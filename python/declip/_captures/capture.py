# SPDX-License-Identifier: GPL-3.0-or-later
"""The public face of the readers, and the one place where their errors get a path."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .formats import open_source
from .source import CaptureError


class Capture:
    """An IQ capture on disk, made by `open_capture`. It holds no file open.

    Attributes:
        path: The path that was given.
        sample_rate_hz: The sample rate that the file states, or None.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._name = os.fspath(path)
        self.path: Path = Path(path)
        with self._naming_the_file():
            # Absolute, so that the capture outlives a change of working directory.
            self._source = open_source(self.path.absolute())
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
        parts = [np.empty(0, np.complex64)]
        count = 0
        for chunk in self.chunks():
            parts.append(chunk if limit is None else chunk[: limit - count])
            count += len(parts[-1])
            if count == limit:
                break
        return np.concatenate(parts)

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except CaptureError as error:
            cause = " ".join(str(error).split())
            raise ValueError(f"{self._name}: {cause}") from error.__cause__


def open_capture(path: str | os.PathLike[str]) -> Capture:
    """Open a CSV, SigMF, raw complex64, .npy or .mat capture for reading in chunks.

    Raises:
        OSError: The file is missing (FileNotFoundError), a folder, or not readable.
        ValueError: The file is empty, cut short, ambiguous or of the wrong kind. The message is
            one line that starts with the path.
    """
    return Capture(path)


def read_capture(path: str | os.PathLike[str]) -> NDArray[np.complex64]:
    """Return every sample of a capture. The formats and errors are those of `open_capture`."""
    return open_capture(path).read()
