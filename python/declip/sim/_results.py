# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of results, and how it is written to and read from CSV."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.units import to_db
from .._files import fields
from ._batches import SQUARES, TOTAL
from ._confidence import interval
from ._links.core.link import BIT_ERRORS, ERROR_ENERGY, PAM_ERRORS, SYMBOL_ERRORS
from ._scenario import Scenario
from ._tally import Tally
from ._transmitter import measure_transmitters

FORMAT_VERSION = 1
_TEXT_COLUMNS = ("case", "receiver")
# The names of the columns that must hold numbers.
_MEASURES = re.compile(
    r"iterations|blocks|symbols|bits|\w+_errors|(pam_)?[bs]er(_low|_high)?|(evm|aclr|papr|obo)_db"
    r"|(receiver_)?beyond_calibration"
)
# A spreadsheet takes text that starts with one of these marks for a formula, unless the text is
# preceded by an apostrophe. The apostrophe is listed so that a leading one survives reading.
_FORMULA_MARKS = ("=", "+", "-", "@", "'")


class Results(Mapping[str, NDArray[Any]]):
    """The results of a simulation, as a read-only mapping from column names to NumPy arrays.

    There is a row for each point of the sweep, receiver and count of iterations. The columns are
    those of results.csv:

    - Each axis of the sweep, "receiver" and "iterations" identify the row.
    - "blocks", "symbols" and "bits" count what was sent. A block is usually an OFDM symbol.
    - "bit_errors", "symbol_errors" and "pam_errors" count the errors. PAM errors are those of the
    real and imaginary parts, each decided alone.
    - "ber", "ser" and "pam_ser" are the error rates. The same names with "_low" and "_high" are the
    ends of their 95% confidence intervals.
    - "evm_db" is the power of the soft symbols' error over that of the sent symbols, in dB.
    - "aclr_db", "papr_db" and "obo_db" are the transmitter's ACLR, PAPR and output back-off, in dB.
    They are there only if the scenario's `measure` lists them.
    - "beyond_calibration" is the share of the amplifier's input samples above the highest amplitude
    that its model is known for, and "receiver_beyond_calibration" is the same for the receivers'
    own model. Each is there only for a model that has such a limit, as a fitted one has.

    Args:
        columns: A one-dimensional array for each column name. All must have the same length.

    Example:
        >>> columns = {"receiver": np.array(["none", "cnc"]), "ber": np.array([0.03, 0.001])}
        >>> declip.sim.Results(columns).where(receiver="cnc")["ber"]
        array([0.001])
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]]) -> None:
        self._columns = dict(columns)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Results: {len(self['receiver'])} rows of {', '.join(self)}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and to_csv(self) == to_csv(other)

    def where(self, **values: Any) -> "Results":
        """Select rows, as in `where(receiver="cnc", iterations=8)`.

        Args:
            values: For each column that is named, the value that a row must have there. A column
                with a dot in its name is given as `**{"amplifier.ibo_db": 3}`.

        Returns:
            The rows that have all of the values, in their order. There may be none.

        Raises:
            ValueError: The table has no column of such a name.
        """
        rows = np.ones(len(self["receiver"]), bool)
        for name, value in values.items():
            if name not in self:
                raise ValueError(
                    f"no column {name!r}; the nearest is {fields.nearest(name, self)!r}"
                )
            rows &= [entry == value for entry in self[name].tolist()]
        return Results({name: column[rows] for name, column in self.items()})


def tabulate(scenario: Scenario, tallies: list[Tally]) -> Results:
    """Turn the counts of all points into error rates, rounded as results.csv holds them."""
    rows = []
    points = scenario._points
    measured = measure_transmitters(scenario._kind, [p.tables for p in points], scenario._measures)
    readings = (a | b for a, b in zip(measured, scenario._calibration, strict=True))
    for point, tally, reading in zip(points, tallies, readings, strict=True):
        bits, symbols = tally.blocks * tally.shape.bits, tally.blocks * tally.shape.symbols
        for k, (receiver, iterations) in enumerate(tally.shape.outputs):
            totals, squares = tally.sums[TOTAL, k], tally.sums[SQUARES, k]
            row = point.values | {"receiver": receiver, "iterations": iterations}
            row |= {"blocks": tally.blocks, "bits": bits, "symbols": symbols}
            for count, rate, kind, trials in (
                ("bit_errors", "ber", BIT_ERRORS, bits),
                ("symbol_errors", "ser", SYMBOL_ERRORS, symbols),
                ("pam_errors", "pam_ser", PAM_ERRORS, 2 * symbols),
            ):
                row[count] = int(totals[kind])
                values = (
                    totals[kind] / trials,
                    *interval(totals[kind], squares[kind], tally.blocks, trials),
                )
                for suffix, value in zip(("", "_low", "_high"), values, strict=True):
                    row[rate + suffix] = float(f"{value:.6g}")
            row["evm_db"] = round(to_db(totals[ERROR_ENERGY] / symbols), 3)
            rows.append(row | reading | {"format_version": FORMAT_VERSION})
    return Results({name: np.array([row[name] for row in rows]) for name in rows[0]})


def to_csv(results: Results) -> str:
    """Return the table as the text of results.csv, which is the same on every system."""

    def cell(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_MARKS) else value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(results)
    writer.writerows(zip(*(map(cell, column.tolist()) for column in results.values()), strict=True))
    return text.getvalue()


def from_csv(text: str) -> Results:
    """Read the text that `to_csv` wrote, even if a spreadsheet has saved the table since."""
    # A user may have added a title above the header line.
    header = re.search(r"^.*\bformat_version\b.*", text, re.MULTILINE)
    first, text = (header[0], text[header.start() :]) if header else ("", "")
    delimiter = max(",;\t", key=first.count)
    try:
        lines = list(csv.reader(io.StringIO(text), delimiter=delimiter))
    except csv.Error as error:
        raise ValueError(f"is cut short or damaged ({error})") from None
    rows = [[cell.strip() for cell in row] for row in lines if any(map(str.strip, row))]
    if len(rows) < 2 or not {"receiver", "format_version"} <= set(rows[0]):
        raise ValueError("is not a table of results: it needs a header line and a row")
    if any(len(row) != len(rows[0]) for row in rows):
        raise ValueError("is cut short or damaged: its rows differ in length")
    # `to_csv` ends each row with the one-digit version, which cannot be cut short unnoticed. If the
    # columns were rearranged and a measure comes last, only a line end shows that it is whole.
    if _MEASURES.fullmatch(last := rows[0][-1]) and not text.rstrip(" ").endswith("\n"):
        raise ValueError(
            f"may be cut short in its last {last}; if that number is whole, add a line end after it"
        )
    if not rows[-1][rows[0].index("format_version")]:
        raise ValueError("is cut short or damaged: its last row has no format_version")
    results = Results(
        {name: _column(name, cells) for name, *cells in zip(*rows, strict=True) if name}
    )
    if (version := results["format_version"][0].item()) != FORMAT_VERSION:
        fields.refuse("format_version", version, f"{FORMAT_VERSION}; use a newer gr-declip")
    for name in filter(_MEASURES.fullmatch, results):
        if results[name].dtype.kind == "U":
            raise ValueError(f"the column {name} holds something that is not a number")
    return results


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    """Convert a column's cells to integers, or else to reals, or else leave them as text."""
    if name in ("blocks", "bits", "symbols") or name.endswith("_errors"):
        # In a count, a point, comma or space before three digits can only separate thousands.
        cells = [re.sub(r"[.,\s](?=\d{3}\b)|[.,]00?$", "", cell) for cell in cells]
    if name not in _TEXT_COLUMNS:
        plain = [cell.replace(",", ".").replace("\N{MINUS SIGN}", "-") for cell in cells]
        for number in (int, float):
            try:
                return np.array([number(cell) for cell in plain])
            except ValueError:
                continue
    return np.array([cell.removeprefix("'") for cell in cells])
