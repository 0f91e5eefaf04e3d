# SPDX-License-Identifier: GPL-3.0-or-later
"""Redraw the papers' figures, and compare them with what the papers say."""

import argparse
import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from .._files import fields
from ._common import add_worker_arguments
from ._progress import showing_progress

if TYPE_CHECKING:
    from ..sim._papers.checks import Check


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paper", nargs="?", metavar="PAPER", help="as --list names it (default: all)")
    add("--out", type=Path, metavar="DIR", help="the folder for pictures, results and verdicts")
    add("--figure", action="append", metavar="NAME", help="only this one, such as fig7; repeatable")
    add("--full", action="store_true", help="run 30 times as deep")
    add("--list", action="store_true", help="list the papers and their figures")
    add_worker_arguments(parser, "one for each core")


def run(arguments: argparse.Namespace) -> int:
    from ..sim import Results, Scenario, simulate
    from ..sim._papers import PAPERS

    names = [_paper_name(arguments.paper, list(PAPERS))] if arguments.paper else list(PAPERS)
    known = dict.fromkeys(figure for name in names for figure in PAPERS[name].figures)
    wanted = [fields.one_of(known)("--figure", figure) for figure in arguments.figure or known]
    if not arguments.list and arguments.out is None:
        raise ValueError("--out is missing; name a folder for the figures")
    workers = arguments.workers or (None if arguments.scheduler else _cores())

    def run_scenario(scenario: Scenario, folder: Path) -> Results:
        with showing_progress(folder.name) as show:
            options = {"workers": workers, "scheduler": arguments.scheduler, "progress": show}
            return simulate(scenario, folder, **options)

    checks = []
    for name in names:
        paper = PAPERS[name]
        print(f"{name}: {paper.citation}")
        for figure in filter(wanted.__contains__, paper.figures):
            print(f"  {figure}: {paper.figures[figure].__doc__}", flush=True)
            if not arguments.list:
                found = paper.run(figure, arguments.out / name, arguments.full, run_scenario)
                print(*map(_describe, found), sep="\n", flush=True)
                checks += found
    if checks:
        verdicts = Counter(check.verdict for check in checks)
        print("; ".join(f"{count} {verdict}" for verdict, count in verdicts.items()))
        print(f"Wrote {arguments.out}")
    return 1 if any(check.is_failure for check in checks) else 0


def _paper_name(given: str, names: list[str]) -> str:
    """An author's name alone will do."""
    starting = [name for name in names if name.startswith(given.lower())]
    return starting[0] if len(starting) == 1 else fields.one_of(names)("PAPER", given)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _describe(check: "Check") -> str:
    lines = [f"{check.verdict:<22}{check.claim}"]
    lines.append(f"{'':22}  expected {check.expected}; measured {check.measured}")
    if check.excuse and not check.holds:
        lines.append(f"{'':22}  {check.excuse}")
    return "\n".join("    " + line for line in lines)
