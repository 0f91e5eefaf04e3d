# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument types, checks and output that the commands share."""

import argparse
import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

Number = TypeVar("Number", int, float)
_PICTURE_SUFFIXES = (".png", ".pdf", ".svg")


def in_range(lowest: Number, highest: Number) -> Callable[[str], Number]:
    """Make an argument type for numbers of the same kind as the bounds."""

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
    """The argument type of a plot's file."""
    if Path(text).suffix.lower() not in _PICTURE_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text} must end in {', '.join(_PICTURE_SUFFIXES)}")
    return Path(text)


def add_worker_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    """Add --workers and --scheduler."""
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=in_range(1, 4096), metavar="N", help=f"processes (default: {default})")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster, such as tcp://host:8786")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before the work starts, an output that cannot be written or would replace a file
    that the command uses."""
    taken = set()
    for path in filter(None, inputs):
        names = [str(path)]
        # Any name of a SigMF recording stands for both of its files.
        base = str(path).removesuffix(".sigmf-meta").removesuffix(".sigmf-data")
        if base != str(path) or not path.is_file():
            names += [base + end for end in (".sigmf-meta", ".sigmf-data", ".sigmf")]
        taken |= {os.path.realpath(name) for name in names}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise ValueError(f"{path}: this command already uses that file; choose another name")
        if path.is_dir():
            raise ValueError(f"{path}: is a folder; name a file")
        if not path.parent.is_dir():
            raise ValueError(f"{path}: the folder {path.parent} does not exist")
        if not path.exists() and not os.access(path.parent, os.W_OK):
            raise ValueError(f"{path}: the folder {path.parent} cannot be written to")
        taken.add(os.path.realpath(path))


def print_json(report: Mapping[str, Any]) -> None:
    """Print a report for other programs."""
    print(json.dumps(report, indent=2, allow_nan=False))
