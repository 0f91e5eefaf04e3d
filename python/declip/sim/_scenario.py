# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a scenario: a link, its receivers, the axes to sweep, and the rule that ends a point."""

import copy
import itertools
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .._amplifiers.fitting import AmplifierFit
from .._core.types import PathLike
from .._files import documents, fields, guard
from .._links import keys
from ._calibration import limits_of, measure_shares
from ._joining import join_receivers, load_plugins, require_used
from ._layout import read_layout
from ._links import LINKS, Link, make_link, resolve_files, with_documented_names
from ._models import (
    MODEL_TABLES,
    add_models,
    describe_model,
    override,
    resolve_model_files,
    spell_out,
)
from ._plugins import Contents, PluginSources
from ._transmitter import MEASURES, check_transmitters

_VERSION = 1
_KEYS = (
    "version",
    "title",
    "link",
    "seed",
    "models",
    "receivers",
    "sweep",
    "cases",
    "stop",
    "measure",
    "plot",
)
# A limit, set by judgement, that catches a mistyped step before a link is built for every point.
_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Stop:
    """The rule that ends the simulation of a point, from the [stop] table.

    Attributes:
        bits: The point ends after this many bits at the latest.
        errors: The point ends earlier once every row of its results has this many bit errors. With
            None, only `bits` counts.
        bursts: The least number of blocks that those errors must be spread over, since the errors
            within one block are not independent.
    """

    bits: int
    errors: int | None
    bursts: int


@dataclass(frozen=True)
class Point:
    """One point of a sweep.

    Attributes:
        values: The point's value on each axis.
        tables: The link's tables and the receivers, with those values filled in.
    """

    values: dict[str, Any]
    tables: dict[str, Any]


class Scenario:
    """A checked description of a simulation: a link, its receivers, a sweep and a stopping rule.

    The link is built once for every point of the sweep, so a bad value is refused before a run
    starts.

    Args:
        settings: The tables of a scenario file, as dictionaries. docs/simulator.md lists the keys
            and their units. NumPy arrays and ranges may stand for lists. An amplifier model, the
            result of `fit_amplifier` or a function for `function_amplifier` may stand for a model's
            table, or for its `model`.
        folder: The folder in which relative file names in `settings` are looked up.
        plugins: Your own receivers and amplifiers, as `simulate` takes them.

    Attributes:
        title: The heading of the plot, or "" for none.
        seed: The seed from which all data, channels and noise are drawn.
        axes: The values along each axis of the sweep, by the axis's column name in the results. The
            names of the [[cases]] form the axis "case".

    Raises:
        OSError: A file that the settings name cannot be opened.
        ValueError: A key is unknown, or has a bad value at some point of the sweep, or a plug-in
            cannot be loaded.

    Example:
        >>> settings = {
        ...     "waveform": {"fft_len": 128, "carriers": 64, "constellation": "16qam"},
        ...     "amplifier": {"ibo_db": 2.0},
        ...     "receivers": [{"method": "cnc", "iterations": [0, 4]}],
        ...     "sweep": {"snr_db": [16, 20]},
        ...     "stop": {"bits": 50_000},
        ... }
        >>> declip.sim.Scenario(settings).axes
        {'snr_db': [16, 20]}
    """

    def __init__(
        self, settings: Mapping[str, Any], folder: PathLike = ".", *, plugins: PluginSources = None
    ) -> None:
        self._read(settings, folder, *load_plugins(plugins))

    def _read(
        self,
        settings: Mapping[str, Any],
        folder: PathLike,
        plugins: list[Contents],
        plugin_files: set[Path],
    ) -> None:
        """Check the settings, given what each plug-in offers and the plug-ins' files."""
        document = json.loads(json.dumps(dict(settings), default=_to_json_value))
        self._kind = fields.one_of(LINKS)("link", document.get("link", "ofdm"))
        self._tables = LINKS[self._kind].TABLES
        top = fields.Fields(document, (*_KEYS, *self._tables))
        documents.require_version(document.get("version", _VERSION), _VERSION)
        self._plugins = join_receivers(self._kind, document, plugins)
        with guard.protecting_inputs() as job:
            resolve_model_files(document, Path(folder))
            for contents in plugins:
                add_models(document, contents.amplifiers)
            resolve_files(self._kind, document, Path(folder))
            channel = document.get("channel")
            if isinstance(channel, dict) and isinstance(channel.get("file"), str):
                guard.note_input(channel["file"])
        # The files that the scenario was read from, which no output of a run may replace.
        self._inputs = job.inputs | plugin_files
        self._document: dict[str, Any] = json.loads(json.dumps(document, default=_to_json_value))
        # The bytes of the scenario's file, if there is one, for the copy in a run's folder.
        self._source: bytes | None = None
        for name, entries in self._tables.items():
            keys.Table(document.get(name, {}), (*entries, "file"), name)
        top.need("receivers", fields.anything)
        # A sweep or a case may spell a key in another way than the table that it overrides.
        self._documented = with_documented_names(self._kind, self._document)

        self.title: str = top.get("title", fields.text, "")
        self.seed: int = top.get("seed", fields.whole_in(0, 2**63 - 1), 0)
        self._stop = _read_stop(document.get("stop", {}))
        self._cases = self._read_cases(document.get("cases", []))
        self.axes: dict[str, list[Any]] = {"case": list(self._cases)} if self._cases else {}
        self.axes |= self._read_sweep(document.get("sweep", {}))
        if (count := math.prod(map(len, self.axes.values()))) > _MOST_POINTS:
            raise ValueError(f"sweep has {count:,} points; the limit is {_MOST_POINTS:,}")
        self._points = [
            self._point(dict(zip(self.axes, values, strict=True)))
            for values in itertools.product(*self.axes.values())
        ]
        require_used(plugins, (self._tables_at(point.values) for point in self._points))
        self._shapes = [
            Shape.of(make_link(self._kind, point.tables, self._plugins)) for point in self._points
        ]
        asked: list[str] = top.get("measure", fields.one_or_more(fields.one_of(MEASURES)), [])
        self._measures = [name for name in MEASURES if name in asked]
        check_transmitters(self._kind, (point.tables for point in self._points), self._measures)
        self._plot = read_layout(document.get("plot", {}), self.axes)

    @property
    def settings(self) -> dict[str, Any]:
        """A copy of the scenario's tables, in which each model file is replaced by its content.

        `Scenario(settings)` makes the same scenario again, from any folder. A scenario with
        plug-ins needs the same `plugins` too.
        """
        return copy.deepcopy(self._document)

    def _with_plugins(self, plugins: PluginSources) -> "Scenario":
        """Return this scenario with plug-ins, of which it must have none yet."""
        if self._plugins:
            raise ValueError("the scenario already has plug-ins; give all of them in one place")
        scenario = Scenario(self._document, plugins=plugins)
        scenario._inputs |= self._inputs
        scenario._source = self._source
        return scenario

    @property
    def _rows(self) -> int:
        """The number of rows in the results of a finished run."""
        return sum(len(shape.outputs) for shape in self._shapes)

    @cached_property
    def _calibration(self) -> list[dict[str, float]]:
        """At each point, the share of the samples beyond each fitted model's calibration."""
        limits = [shape.calibrated_powers for shape in self._shapes]
        return measure_shares(self._kind, [point.tables for point in self._points], limits)

    @cached_property
    def _spellings(self) -> dict[tuple[str, str], set[str]]:
        """Every name by which an axis or a case can refer to a key, by the key's (table, name)."""
        return {
            (table, key): {
                prefix + word for word in (key, *aliases) for prefix in ("", f"{table}.")
            }
            for table, entries in self._tables.items()
            for key, aliases in keys.spellings(entries).items()
        }

    def _point(self, values: dict[str, Any]) -> Point:
        """Return the point that has the given value on each axis."""
        tables = self._tables_at(values)
        for name in MODEL_TABLES:
            tables[name] = spell_out(name, tables[name], self._document.get("models", {}))
        return Point(values, {**tables, "receivers": self._document["receivers"]})

    def _tables_at(self, values: dict[str, Any]) -> dict[str, dict[str, Any]]:
        """Return the link's tables with the given value on each axis."""
        changed: dict[str, dict[str, Any]] = {name: {} for name in self._tables}
        changes = self._cases.get(values.get("case", ""), {}) | values
        changes.pop("case", None)
        for name, value in changes.items():
            table, key = self._place(name, "sweep")
            changed[table][key] = value
        return {name: override(self._documented.get(name, {}), changed[name]) for name in changed}

    def _place(self, name: str, where: str) -> tuple[str, str]:
        """Return the table and the key that an axis or a case sets.

        `name` is "table.key", or the key alone if only one table has that key. `where` is the part
        of the scenario that an error message names.
        """
        places = self._spellings
        found = [place for place, spellings in places.items() if name in spellings]
        # A key of the transmitter's amplifier needs no table's name, unless a clipper has it too.
        passed_over = {"receiver_amplifier", "clipping"} - ({"clipping"} & self._document.keys())
        found = [place for place in found if place[0] not in passed_over] or found
        if len(found) > 1:
            raise ValueError(f"{where}.{name} is ambiguous; write {'.'.join(found[0])} or the like")
        if not found:
            known = [".".join(place) if "." in name else place[1] for place in places]
            nearest = fields.nearest(name, known)
            raise ValueError(f"unknown key {where + '.' + name!r:.60}; the nearest is {nearest!r}")
        return found[0]

    def _flatten(self, where: str, table: Any) -> dict[str, Any]:
        """Return the entries of [sweep] or of a case, with nested tables as "table.key" names.

        TOML reads `amplifier.ibo_db = 1` as a table within a table.
        """
        if not isinstance(table, dict):
            fields.refuse(where, table, "a table of keys and values")
        flat: dict[str, Any] = {}
        for name, value in table.items():
            is_nested = name in self._tables and isinstance(value, dict)
            flat |= {f"{name}.{k}": v for k, v in value.items()} if is_nested else {name: value}
        places = [self._place(name, where) for name in flat]
        if len(set(places)) < len(places):
            raise ValueError(f"{where} sets a key twice, with and without its table's name")
        return flat

    def _read_sweep(self, table: Any) -> dict[str, list[Any]]:
        """Return the values along each axis of the [sweep] table."""
        axes = self._flatten("sweep", table)
        swept = {self._place(name, "sweep") for name in axes}
        for case, changes in self._cases.items():
            for name in changes:
                if self._place(name, "cases") in swept:
                    raise ValueError(f"the case {case!r} sets {name}, which is also swept")
        return {name: _read_axis(f"sweep.{name}", values) for name, values in axes.items()}

    def _read_cases(self, entries: Any) -> dict[str, dict[str, Any]]:
        """Return the keys and values that each of the [[cases]] sets, by the case's name."""
        cases = {}
        for k, entry in enumerate(fields.list_of(fields.anything)("cases", entries)):
            if not isinstance(entry, dict) or "name" not in entry:
                fields.refuse(f"cases[{k}]", entry, "a table with a name")
            name = fields.text(f"cases[{k}].name", entry["name"])
            if name in cases:
                raise ValueError(f"two cases are named {name!r}")
            changes = {key: value for key, value in entry.items() if key != "name"}
            cases[name] = self._flatten(f"cases[{k}]", changes)
        return cases


@dataclass(frozen=True)
class Shape:
    """The sizes of a `Link`, which are all that scheduling and reporting need.

    A scenario keeps a `Shape` for every point, in place of the link's kernels and buffers. `Link`
    explains the attributes, and `limits_of` the last one.
    """

    outputs: list[tuple[str, int]]
    bits: int
    symbols: int
    chunk: int
    batch: int
    calibrated_powers: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def of(link: Link) -> "Shape":
        return Shape(link.outputs, link.bits, link.symbols, link.chunk, link.batch, limits_of(link))


def load_scenario(path: PathLike, *, plugins: PluginSources = None) -> Scenario:
    """Read and check a scenario file.

    Args:
        path: The TOML file. docs/simulator.md lists its keys. Relative file names in the scenario
            are looked up in the file's folder.
        plugins: Your own receivers, as `simulate` takes them. A scenario file alone runs no code.

    Returns:
        The scenario, for `simulate` or `train`.

    Raises:
        OSError: The file, or a file that the scenario names, cannot be opened.
        ValueError: The file describes no valid scenario, or a plug-in cannot be loaded. The
            message starts with the path of the file at fault.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("link.toml").write_text(
        ...     'waveform = { fft_len = 128, carriers = 64, constellation = "16qam" }\\n'
        ...     'receivers = [{ method = "cnc" }]\\n'
        ...     "sweep = { ibo_db = { start = 0, stop = 4, step = 2 } }"
        ... )
        >>> declip.sim.load_scenario("link.toml").axes
        {'ibo_db': [0, 2, 4]}
    """
    # The plug-ins are loaded apart, so that the scenario's file is not blamed for their faults.
    scenario, loaded = Scenario.__new__(Scenario), load_plugins(plugins)
    with documents.blaming(path):
        scenario._read(documents.read_toml(path), Path(path).parent, *loaded)
    scenario._inputs.add(Path(path).absolute())
    if Path(path).is_file():
        scenario._source = Path(path).read_bytes()
    return scenario


def _to_json_value(value: Any) -> Any:
    """Convert a value that JSON has no form for. A complex number becomes [real, imaginary]."""
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if callable(value) or isinstance(value, AmplifierFit):
        return describe_model(value)
    return list(value) if isinstance(value, range) else str(value)


def _read_axis(name: str, values: Any) -> list[Any]:
    """Read an axis: one value, a list, or {start, stop, step} with stop included."""
    if isinstance(values, dict):
        span = fields.Fields(values, ("start", "stop", "step"), name)
        start, stop, step = (span.need(key, fields.real) for key in ("start", "stop", "step"))
        if step == 0 or not 0 <= (stop - start) / step < _MOST_POINTS:
            fields.refuse(
                f"{name}.step", step, f"a step from start to stop in under {_MOST_POINTS}"
            )
        # The margin keeps the last value when rounding leaves the quotient just below a whole
        # number, as in 0.3 / 0.1.
        count = math.floor((stop - start) / step + 1e-9) + 1
        return [round(values["start"] + k * values["step"], 12) for k in range(count)]
    axis = values if isinstance(values, list) else [values]
    if not axis or any(type(value) not in (int, float, str) for value in axis):
        fields.refuse(name, values, "a list of numbers or words; for other values use [[cases]]")
    if len(set(axis)) < len(axis):
        fields.refuse(name, values, "a list without repeats")
    return axis


def _read_stop(table: Any) -> Stop:
    stop, count = (
        fields.Fields(table, ("errors", "bursts", "bits"), "stop"),
        fields.whole_in(1, 10**15),
    )
    return Stop(
        bits=stop.get("bits", count, 10**8),
        errors=stop.get("errors", count, None if "bits" in stop else 1000),
        bursts=stop.get("bursts", count, 30),
    )
