# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides which columns of a text table are I and Q, and refuses to guess."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import names
from . import text_cells as cells
from .source import CaptureError, listing

_NAME_THEM = "name the I and Q columns in a header line"
_TIMESTAMP = re.compile(r"\d+[-/.:]\d+[-/.:]\d[\d\-/.,:+TZ ]*([AP]M)?")
# Fewer evenly rising values than this could be the I of a short signal.
_SHORTEST_RAMP = 16


@dataclass(frozen=True)
class Row:
    """The cells of one line."""

    number: int
    cells: list[str]

    @cached_property
    def complex_columns(self) -> list[int]:
        """The positions of the cells of the form a+bi."""
        return [k for k, cell in enumerate(self.cells) if cells.parse_complex(cell) is not None]

    @cached_property
    def kinds(self) -> str:
        """A letter for each cell: "n" for a number, "t" for text and "-" for nothing."""
        return "".join(
            "n"
            if cells.parse_real(cell) is not None or k in self.complex_columns
            else ("t" if cell else "-")
            for k, cell in enumerate(self.cells)
        )


@dataclass(frozen=True)
class Header:
    """A line that names I and Q."""

    number: int
    columns: tuple[int, int]
    width: int


def find_header(preamble: list[tuple[int, str]], delimiter: str, body: list[Row]) -> Header | None:
    """Find the last line above the samples that names I and Q, be it a comment."""
    width = len(body[0].cells)
    if body[0].complex_columns:
        return None
    for number, line in reversed(preamble):
        comment = cells.comment_text(line)
        # "#" may also be the name of an index column, and a comment may use another delimiter.
        for text in (line,) if comment is None else (_without_label(comment), line):
            for separator in dict.fromkeys((delimiter, ",", ";", "\t", cells.WHITESPACE)):
                titles = _titles(text, separator)
                if separator == cells.WHITESPACE:
                    titles = _joined_alike(titles, width)
                if len(titles) == width - 1 and _is_ramp(body, 0):
                    titles.insert(0, "")  # R and pandas can leave the index without a title.
                # Prose can mention I and Q too, so anything but a plain header must fit exactly.
                plain = comment is None and separator == delimiter != cells.WHITESPACE
                if not plain and len(titles) != width:
                    continue
                columns = names.find_iq(titles)
                if columns and (plain or abs(columns[0] - columns[1]) == 1):
                    return Header(number, columns, len(titles))
    return None


def commented_title(number: int, line: str, delimiter: str) -> Row | None:
    """Return a header in a comment, as `numpy.savetxt` writes it, if it rules out I and Q."""
    titles = _titles(_without_label(cells.comment_text(line) or ""), delimiter)
    are_names = all(re.fullmatch(r"\w+\s*([\[(].*)?", title) for title in titles)
    return Row(number, titles) if are_names and any(map(_rules_out_iq, titles)) else None


def infer_columns(title: Row | None, body: list[Row], delimiter: str) -> tuple[int, ...]:
    """Choose the columns of a table whose header, if it has one, does not name I and Q."""
    typical = body[-1]
    if title is None and len(body) > 2 and _may_be_column_numbers(body):
        raise CaptureError(
            f"line {body[0].number} could be a sample or the column numbers that pandas writes; "
            "delete it, or add a header line above it"
        )
    if len(typical.complex_columns) == 1:
        return (typical.complex_columns[0],)
    if typical.complex_columns:
        raise CaptureError(
            f"line {typical.number} has {len(typical.complex_columns)} complex values; "
            "write one signal, with one sample a line"
        )
    for cell, kind in zip(typical.cells, typical.kinds, strict=True):
        if kind == "t" and not _TIMESTAMP.fullmatch(cell):
            raise CaptureError(
                f"line {typical.number}: {cell!r:.40} is not a number; "
                f"if this is a table of samples, {_NAME_THEM}"
            )

    body = [row for row in body if row.kinds == typical.kinds]
    columns = [k for k, kind in enumerate(typical.kinds) if kind == "n"]
    if title is not None and len(title.cells) == len(typical.cells):
        columns = _without_axes(title, columns)
    if len(columns) == 3 and _is_ramp(body, columns[0]):
        return tuple(columns[1:])
    if len(columns) != 2:
        raise CaptureError(
            f"line {body[0].number} has {len(columns)} numbers, so I and Q are ambiguous; "
            f"write one sample a line and {_NAME_THEM}"
        )
    if len(body) >= _SHORTEST_RAMP and _is_ramp(body, columns[0]):
        raise CaptureError(
            "the first of two columns rises evenly like a time or an index, which leaves no Q; "
            f"if it is I, {_NAME_THEM}"
        )
    if delimiter == "," and _may_be_decimal_commas(body):
        raise CaptureError(
            f"line {body[0].number}: {','.join(body[0].cells)!r} may be one real value with a "
            f"decimal comma and no Q; if it is two, {_NAME_THEM}"
        )
    return tuple(columns)


def rejected_mark(body: list[Row], columns: tuple[int, ...], delimiter: str) -> str:
    """Return the decimal mark that the samples do not use, or "" if they show neither."""
    values = [(row.number, row.cells[k]) for row in body for k in columns if k < len(row.cells)]
    marked = [(number, cell) for number, cell in values if "." in cell or "," in cell]
    if not marked:
        return ""
    points = sum("." in cell for _, cell in marked)
    # Integers with thousands separators: 1,234 stands beside 567, but never beside 0,567.
    if (
        not (points and delimiter == ",")
        and all(re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell) for _, cell in marked)
        and any(re.fullmatch(r"[-+]?[1-9]\d{1,2}", cell) for _, cell in values)
    ):
        raise CaptureError(
            f"line {marked[0][0]}: the mark in {marked[0][1]!r} could separate decimals or "
            "thousands; save the numbers without thousands separators"
        )
    return "," if 2 * points >= len(marked) else "."


def _without_label(comment: str) -> str:
    return re.sub(r"^[\w ]+:\s", "", comment)  # As in "# columns: Q I".


def _titles(line: str, separator: str) -> list[str]:
    if separator == cells.WHITESPACE:
        line = re.sub(r"\s+(?=[\[(])", "", line)  # Keeps a unit with its name.
    return cells.split(line, separator)


def _joined_alike(words: list[str], width: int) -> list[str]:
    """Make two titles of "Q channel I channel", and of a time or index and such a pair."""
    axes, rest = words[: width - 2], words[width - 2 :]
    first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
    differences = sum(a != b for a, b in zip(first, second, strict=False))
    if width > 1 and len(first) == len(second) > 1 and differences == 1:
        return [*axes, " ".join(first), " ".join(second)]
    return words


def _rules_out_iq(title: str) -> bool:
    """In a header that does not name both, a lone I or Q means that the other is missing."""
    return names.is_polar(title) or names.is_in_phase(title) or names.is_quadrature(title)


def _without_axes(title: Row, columns: list[int]) -> list[int]:
    titles = title.cells
    kept = [k for k in columns if titles[k] and not names.is_axis(titles[k])]
    if len(kept) < len(columns) and len(kept) != 2 and len(columns) == 3:
        kept = columns  # "sample_a" and the like; the values may still single out an index.
    if len(kept) < 2 or any(_rules_out_iq(titles[k]) for k in kept):
        raise CaptureError(
            f"line {title.number}: the columns ({listing(titles)}) do not hold both I and Q"
        )
    return kept


def _is_ramp(body: list[Row], column: int) -> bool:
    """True of a column that rises in even steps, give or take rounding and a missing row."""
    values = np.array([cells.parse_real(row.cells[column]) for row in body], dtype=float)
    if len(values) < 2 or not np.all(np.abs(values) < 1e30):
        return False
    steps = np.diff(values)
    usual = np.median(steps)
    return bool(steps.min() > 0 and np.mean(np.abs(steps - usual) <= 0.2 * usual) >= 0.9)


def _may_be_column_numbers(body: list[Row]) -> bool:
    """True if "0,1" stands above rows in which no number is written as a bare integer."""
    return body[0].cells in (["0"], ["0", "1"]) and not any(
        re.fullmatch(r"[-+]?\d+", cell) for row in body[1:] for cell in row.cells
    )


def _may_be_decimal_commas(body: list[Row]) -> bool:
    """True of rows such as "-0,25" and "1,05", which nobody writes for two integers."""
    lines = [",".join(row.cells) for row in body]
    return all(re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", line) for line in lines) and any(
        re.search(r"^-0,|,0\d", line) for line in lines
    )
