# SPDX-License-Identifier: GPL-3.0-or-later
"""The folder of a run. Each file is replaced whole, so a run may be killed at any moment."""

import fcntl
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .._files import atomic, documents, guard
from .._native import __version__, simd_target
from .._types import PathLike
from ._results import FORMAT_VERSION, Results, from_csv, to_csv
from ._scenario import Scenario
from ._tally import Tally

_FORMAT = "gr-declip-run"
_RUN, _PROGRESS, _SCENARIO = "run.json", "progress.json", "scenario.toml"
RESULTS, PLOT = "results.csv", "results.png"
# These may change without a new folder, since no count depends on them.
_COSMETIC = ("title", "plot", "version")


def load_results(path: PathLike) -> Results:
    """Read a results.csv, or the one in a folder."""
    file = Path(path, RESULTS) if Path(path).is_dir() else path
    with documents.blaming(file):
        return from_csv(documents.read_text(file, "CSV"))


class Folder:
    """A folder that is empty of results, or holds those of this scenario."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self._path, self._scenario = path, scenario
        earlier = self._earlier_run()
        for name in (_RUN, _PROGRESS, _SCENARIO, RESULTS, PLOT):
            atomic.remove_leftovers(path / name)
        made_by = {"gr_declip": __version__, "simd_target": simd_target()}
        if earlier and (path / RESULTS).exists():
            made_by = {key: earlier.get(key, "") for key in made_by}
        elif not earlier or earlier.get("gr_declip") != __version__:
            # Another version may draw other numbers, and a mixture could not be repeated.
            (path / _PROGRESS).unlink(missing_ok=True)
        run = {"format": _FORMAT, "version": FORMAT_VERSION, **made_by, "seed": scenario.seed}
        run["scenario"] = scenario.settings
        atomic.write_text(path / _RUN, json.dumps(run, indent=2) + "\n")
        copy, source = path / _SCENARIO, scenario._source
        if source is not None and not (copy.is_file() and copy.read_bytes() == source):
            with atomic.replacing(copy) as stream:
                stream.write(source)

    def finished(self) -> Results | None:
        if not (path := self._path / RESULTS).exists():
            return None
        results, layout = load_results(path), self._scenario._plot
        ends = ("",) if layout.metric == "evm_db" else ("", "_low", "_high")
        for name in (*self._scenario.axes, "iterations", *(layout.metric + end for end in ends)):
            if name not in results:
                raise ValueError(f"{path}: has lost its column {name}; delete it to run afresh")
        return results

    def restore(self, tallies: list[Tally]) -> None:
        path = self._path / _PROGRESS
        if not path.exists():
            return
        try:
            with guard.reading_own_files():
                states = documents.read_json(path)
            for tally, state in zip(tallies, states, strict=True):
                tally.restore(state)
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{path}: is damaged; delete it to start the run afresh") from None

    def save(self, tallies: list[Tally]) -> None:
        atomic.write_text(self._path / _PROGRESS, json.dumps([t.state() for t in tallies]))

    def finish(self, results: Results) -> None:
        from ._plot import plot_results

        if not (self._path / RESULTS).exists():
            atomic.write_text(self._path / RESULTS, to_csv(results))
        (self._path / _PROGRESS).unlink(missing_ok=True)
        plot_results(self._path / PLOT, self._scenario, results)

    def _earlier_run(self) -> dict[str, Any] | None:
        if not (self._path / _RUN).exists():
            for name in (RESULTS, PLOT, _PROGRESS, _SCENARIO):
                path = self._path / name
                is_ours = name == _SCENARIO and path.is_file()
                if path.exists() and not (
                    is_ours and self._scenario._source in (None, path.read_bytes())
                ):
                    self._refuse(f"holds a {name} of unknown origin")
            return None
        with documents.blaming(self._path / _RUN), guard.reading_own_files():
            run = documents.read_json(self._path / _RUN)
        if not isinstance(run, dict) or run.get("format") != _FORMAT:
            self._refuse(f"holds a {_RUN} that is not gr-declip's")
        if run.get("version") != FORMAT_VERSION or not isinstance(run.get("scenario"), dict):
            self._refuse("holds a run of a newer gr-declip")
        theirs, ours = _essence(run["scenario"]), _essence(self._scenario.settings)
        if changed := [key for key in theirs | ours if theirs.get(key) != ours.get(key)]:
            self._refuse(f"holds the results of another scenario, which differs in {changed[0]}")
        return dict(run)

    def _refuse(self, cause: str) -> None:
        raise ValueError(f"{self._path}: {cause}; choose another folder")


def _essence(settings: dict[str, Any]) -> dict[str, Any]:
    essence = {"seed": 0} | {key: value for key, value in settings.items() if key not in _COSMETIC}
    # The order of the axes is that of the points.
    return essence | {"the order of the sweep": list(settings.get("sweep", {}))}


@contextmanager
def open_folder(path: PathLike, scenario: Scenario) -> Iterator[Folder]:
    """Make or reopen a run's folder, and keep other runs out of it."""
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder}: is a file; name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    lock = os.open(folder, os.O_RDONLY)
    try:
        # Some network file systems have no locks, and the run is still worth having.
        with suppress(OSError):
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(f"{folder}: another run is using this folder") from None
        yield Folder(folder, scenario)
    finally:
        os.close(lock)
