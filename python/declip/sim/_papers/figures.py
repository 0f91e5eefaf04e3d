# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a paper's figures."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._files import atomic, documents
from .._folder import PLOT
from .._results import Results
from .._scenario import Scenario
from .checks import Check

# `--full` multiplies each scenario's errors, bursts and bits by this.
_FULL_FACTOR = 30
Simulator = Callable[[Scenario, Path], Results]


@dataclass(frozen=True)
class Bench:
    """What a figure's function works with.

    Attributes:
        picture: The file for a figure that is drawn by hand.
    """

    picture: Path
    is_full: bool
    _scenarios: Path
    _simulate: Simulator

    def simulate(self, part: str = "") -> Results:
        """Run the scenario that is named after the figure, and keep its plot as the picture."""
        name = self.picture.stem + part
        settings = documents.read_toml(self._scenarios / f"{name}.toml")
        if self.is_full:
            stop = settings["stop"]
            settings["stop"] = {key: value * _FULL_FACTOR for key, value in stop.items()}
        folder = self.picture.parent / (name + "-full" * self.is_full)
        results = self._simulate(Scenario(settings, self._scenarios), folder)
        with atomic.replacing(self.picture.with_stem(name)) as stream:
            stream.write((folder / PLOT).read_bytes())
        return results


# It draws its picture, and yields its checks. Its docstring is the caption.
Figure = Callable[[Bench], Iterator[Check]]


@dataclass(frozen=True)
class Paper:
    citation: str
    scenarios: Path
    figures: Mapping[str, Figure]

    def run(self, figure: str, folder: Path, is_full: bool, simulate: Simulator) -> list[Check]:
        """Draw a figure into `folder`, with its verdicts beside it."""
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(folder / f"{figure}.png", is_full, self.scenarios, simulate)
        checks = list(self.figures[figure](bench))
        text = io.StringIO()
        writer: Any = csv.writer(text, lineterminator="\n")
        writer.writerow(("claim", "expected", "measured", "verdict", "reason", "format_version"))
        writer.writerows((c.claim, c.expected, c.measured, c.verdict, c.excuse, 1) for c in checks)
        atomic.write_text(folder / f"{figure}-verdicts.csv", text.getvalue())
        return checks
