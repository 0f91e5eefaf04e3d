# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots the results of a run, with their confidence intervals and the curves of theory."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from .._core.types import PathLike
from .._plots import canvas
from ._links import make_link
from ._results import Results
from ._scenario import Scenario

_LABELS = {
    "ber": "Bit error rate",
    "ser": "Symbol error rate",
    "pam_ser": "Symbol error rate in each dimension",
    "evm_db": "EVM (dB)",
    "snr_db": "SNR (dB)",
    "ebn0_db": "Eb/N0 of the wanted signal (dB)",
    "esn0_db": "Es/N0 after clipping (dB)",
    "tx_ebn0_db": "Eb/N0 at the transmitter (dB)",
    "ibo_db": "Back-off (dB)",
    "clipping.ibo_db": "Back-off of the clipper (dB)",
    "receiver_amplifier.ibo_db": "Back-off that the receivers assume (dB)",
    "ibo_offset_db": "Assumed back-off less the true one (dB)",
    "gamma": "Clipping ratio",
    "antennas": "Antennas",
    "iterations": "Iterations",
}
_MARKERS = "osD^vP<>X"
_THEORY_STYLES = ("-", "--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)))
_MOST_PANELS = 12
# A curve of theory along a continuous axis is evaluated at this many points.
_THEORY_POINTS = 40


@dataclass
class _Legend:
    """The style of every label so far, which keeps a curve's style the same in all panels."""

    measured: dict[str, Any] = field(default_factory=dict)
    theory: dict[str, Any] = field(default_factory=dict)


def plot_results(path: PathLike, scenario: Scenario, results: Results) -> None:
    """Write the picture that the scenario's [plot] table describes to `path`."""
    layout = scenario._plot
    panels, title = _combinations(scenario, layout.panels), scenario.title
    if len(panels) > _MOST_PANELS:
        title += f" (the first {_MOST_PANELS} of {len(panels)} panels)"
        del panels[_MOST_PANELS:]
    others = [name for name in scenario.axes if name != layout.x and name not in layout.panels]
    figure, axes = canvas.grid(len(panels), 5.0, 4.2, margin=2.4)
    legend, rows = _Legend(), _rows_by_values(results, [*layout.panels, *others])
    for panel, fixed in zip(axes, panels, strict=True):
        for line in _combinations(scenario, others):
            varied = {name: value for name, value in line.items() if len(scenario.axes[name]) > 1}
            chosen = rows[tuple((fixed | line)[name] for name in [*layout.panels, *others])]
            curves = Results({name: column[chosen] for name, column in results.items()})
            _draw_results(panel, scenario, curves, _caption(varied), legend)
            if layout.x:
                _draw_theory(panel, scenario, fixed | line, legend)
        x = (layout.x or "iterations").rpartition(".")[2]
        panel.set_title(canvas.plain(_caption(fixed)))
        panel.set(
            xlabel=_LABELS.get(layout.x or x, _LABELS.get(x, x)), ylabel=_LABELS[layout.metric]
        )
        panel.grid(alpha=0.3)
        if x == "antennas":
            panel.set_xscale("log", base=2)
        if layout.metric != "evm_db":
            rates = results[layout.metric]
            lowest = rates[rates > 0].min(initial=0.01) / 3
            panel.set(yscale="log", ylim=(layout.floor or lowest, 1))
    figure.suptitle(canvas.plain(title))
    styles = legend.measured | legend.theory
    handles = [Line2D([], [], **style) for style in styles.values()]
    canvas.side_legend(figure, handles, [canvas.plain(label) for label in styles], margin=2.4)
    canvas.save(figure, path)


def _rows_by_values(results: Results, names: list[str]) -> dict[tuple[Any, ...], list[int]]:
    """Group the indices of the rows by their values in the named columns."""
    columns = [results[name].tolist() for name in names]
    rows = defaultdict(list)
    for index in range(len(results["receiver"])):
        rows[tuple(column[index] for column in columns)].append(index)
    return rows


def _combinations(scenario: Scenario, names: list[str]) -> list[dict[str, Any]]:
    """Return every combination of values on the named axes of the sweep."""
    products = itertools.product(*(scenario.axes[name] for name in names))
    return [dict(zip(names, values, strict=True)) for values in products]


def _caption(values: dict[str, Any]) -> str:
    """Return a caption such as "ibo_db = 3, fading = none" for values on some axes."""
    parts = (
        str(value) if name == "case" else f"{name} = {value}" for name, value in values.items()
    )
    return ", ".join(parts)


def _tick_values(x_values: Any) -> list[Any]:
    """Escape the words among an axis's values, in which Matplotlib would look for formulas."""
    return [canvas.plain(value) if isinstance(value, str) else value for value in x_values]


def _draw_results(
    panel: Any, scenario: Scenario, results: Results, suffix: str, legend: _Legend
) -> None:
    """Draw a curve for each receiver and count of iterations, with a bar for each interval."""
    x, metric = scenario._plot.x or "iterations", scenario._plot.metric
    for receiver in dict.fromkeys(results["receiver"].tolist()):
        rows = results.where(receiver=receiver)
        counts = list(dict.fromkeys(rows["iterations"].tolist()))
        for count in counts if x != "iterations" else [None]:
            curve = rows if count is None else rows.where(iterations=count)
            name = receiver
            if count is not None and counts != [0]:
                name += f", {count} iteration{'s' * (count != 1)}"
            label = ", ".join(filter(None, (name, suffix)))
            style_index = len(legend.measured)
            style = {
                "color": f"C{style_index % 10}",
                "marker": _MARKERS[style_index % len(_MARKERS)],
            }
            style = legend.measured.setdefault(label, style | {"markersize": 4, "linewidth": 1})
            order = np.argsort(curve[x], kind="stable")
            x_values, values = _tick_values(curve[x][order]), curve[metric][order]
            if metric != "evm_db":
                # Matplotlib orders the words on an axis as it first sees them, so it must see all
                # of them before the error bars, which leave some out.
                panel.xaxis.update_units(x_values)
                # A logarithmic axis has no place for a point without errors.
                has_errors = values > 0
                values = np.where(has_errors, values, np.nan)
                ends = (curve[metric + end][order][has_errors] for end in ("_low", "_high"))
                places = list(itertools.compress(x_values, has_errors))
                panel.vlines(places, *ends, color=style["color"], linewidth=1)
            panel.plot(x_values, values, **style)


def _draw_theory(panel: Any, scenario: Scenario, fixed: dict[str, Any], legend: _Legend) -> None:
    """Draw the link's curves of theory along the horizontal axis, the other axes being `fixed`."""
    x = str(scenario._plot.x)
    x_values = sorted(scenario.axes[x])

    def theory_at(value: Any) -> dict[str, float]:
        link = make_link(
            scenario._kind, scenario._point(fixed | {x: value}).tables, scenario._plugins
        )
        return link.theory(scenario._plot.metric)

    if not theory_at(x_values[0]):
        return
    if x.endswith(("_db", "gamma")):
        x_values = np.linspace(x_values[0], x_values[-1], _THEORY_POINTS).tolist()
    points = [theory_at(value) for value in x_values]
    for name in dict.fromkeys(name for point in points for name in point):
        style_index = len(legend.theory)
        dashes = _THEORY_STYLES[style_index % len(_THEORY_STYLES)]
        style = {"color": "black", "linewidth": 0.9, "linestyle": dashes}
        values = [point.get(name, np.nan) for point in points]
        style = legend.theory.setdefault(f"{name} (theory)", style)
        panel.plot(_tick_values(x_values), values, zorder=1, **style)
