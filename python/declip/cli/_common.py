# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument types, checks and output that the commands share."""

import argparse
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from .._captures.sigmf_metadata import read_metadata
from .._captures.source import CaptureError
from .._files import guard

Number = TypeVar("Number", int, float)
_PICTURE_SUFFIXES = (".png", ".pdf", ".svg")
_SIGMF_SUFFIXES = (".sigmf-meta", ".sigmf-data", ".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")


def in_range(lowest: Number, highest: Number) -> Callable[[str], Number]:
    """Make an argparse type for a number within the bounds. Integer bounds ask for an integer."""

    def parse(text: str) -> Number:
        try:
            value = type(lowest)(text)
        except ValueError:
            value = None
        if value is None or not lowest <= value <= highest:
            kind = "a whole number" if isinstance(lowest, int) else "a number"
            raise argparse.ArgumentTypeError(f"{text} is not {kind} from {lowest:g} to {highest:g}")
        return value

    return parse


def picture(text: str) -> Path:
    """Parse the path of a plot, as an argparse type, and refuse a format that is not offered."""
    if Path(text).suffix.lower() not in _PICTURE_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text} must end in {', '.join(_PICTURE_SUFFIXES)}")
    return Path(text)


def add_worker_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    """Add --workers and --scheduler."""
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--workers",
        type=in_range(1, 4096),
        metavar="N",
        help=f"worker processes (default: {default})",
    )
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://host:8786")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Check a command's output files before its work starts.

    An output is refused if it cannot be written, is read-only, or is the same file as an input or
    as another output. To write several outputs so that all or none of them change, use
    `_files.atomic.together`. If an output is the pipe on standard output, as /dev/stdout may be,
    all that the command prints goes to standard error from here on.

    Args:
        outputs: The files that the command will write. None stands for an option that was not
            given.
        inputs: The captures and other data that it reads. Every JSON and TOML file that it reads,
            before or after this call, is protected anyway; see `_files.guard`.
    """
    taken = [name for path in filter(None, inputs) for name in _files_behind(path)]
    for path in taken:
        if not guard.is_declared_output(path):
            guard.note_input(path)
    for path in filter(None, outputs):
        guard.refuse_same([path], taken)
        if path.is_dir():
            raise ValueError(f"{path}: is a folder; name a file")
        # A new file is staged in the folder of the file that a symbolic link leads to.
        folder = Path(os.path.realpath(path)).parent if path.is_symlink() else path.parent
        if path.is_file() or not path.exists():
            if not folder.is_dir():
                raise ValueError(f"{path}: the folder {folder} does not exist")
            if not os.access(folder, os.W_OK):
                raise ValueError(f"{path}: the folder {folder} cannot be written to")
        guard.declare_output(path)
        taken.append(path)
        with suppress(OSError):
            if path.is_fifo() and os.path.samestat(path.stat(), os.fstat(1)):
                sys.stdout = sys.stderr


def _files_behind(path: Path) -> list[Path]:
    """Return the files that an input's name can stand for: a SigMF recording has several."""
    base = re.sub(r"\.sigmf-(meta|data)$", "", path.name, flags=re.IGNORECASE)
    if base == path.name and path.is_file():
        # The metadata beside a plain file may describe it, and is then read with it.
        meta = path.with_suffix(".sigmf-meta")
        return [path, meta] if _dataset_of(meta) == path else [path]
    files = [path, *(path.parent / (base + suffix) for suffix in _SIGMF_SUFFIXES)]
    with suppress(OSError):
        files += [
            other
            for other in path.parent.iterdir()
            if other.name.startswith(base) and other.name[len(base) :].lower() in _SIGMF_SUFFIXES
        ]
    metadata = [file for file in files if file.suffix.lower() == ".sigmf-meta"]
    return [*files, *filter(None, map(_dataset_of, metadata))]


def _dataset_of(meta: Path) -> Path | None:
    """Return the file that `core:dataset` names. Bad metadata is left for its reader to report."""
    if meta.is_file():
        with suppress(OSError, CaptureError), meta.open("rb") as stream:
            if (name := read_metadata(stream).dataset) is not None:
                return meta.parent / name
    return None


def print_json(report: Mapping[str, Any]) -> None:
    """Print a report for other programs."""
    print(json.dumps(report, indent=2, allow_nan=False))
