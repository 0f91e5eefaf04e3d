# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate a scenario, and write its error rates and a plot."""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

from ._common import add_worker_arguments
from ._progress import showing_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", type=Path, metavar="SCENARIO.toml")
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder for results.csv; a run that was cut off goes on from there",
    )
    parser.add_argument(
        "--plugin",
        type=Path,
        action="append",
        metavar="FILE.py",
        help="run this Python file, and add its RECEIVERS and AMPLIFIERS; may be repeated",
    )
    add_worker_arguments(parser, "this one alone")


def run(arguments: argparse.Namespace) -> int:
    from ..sim import simulate
    from ..sim._folder import PLOT, RESULTS

    with warnings.catch_warnings(), showing_progress(arguments.scenario.name) as show:
        warnings.showwarning = _print_warning
        results = simulate(
            arguments.scenario,
            arguments.out,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=show,
            plugins=arguments.plugin,
        )
    rows = len(results["receiver"])
    print(f"Wrote {rows:,} rows to {arguments.out / RESULTS}, and {arguments.out / PLOT}")
    return 0


def _print_warning(
    message: Any, category: type, filename: str, lineno: int, file: Any = None, line: Any = None
) -> None:
    """Print a warning on one line. One from NumPy or the like needs its place to be understood."""
    place = "" if category is UserWarning else f"{filename}, line {lineno}: "
    print(f"declip simulate: warning: {place}{message}", file=sys.stderr)
