# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame layouts as versioned JSON. docs/canceller.md describes the format."""

from typing import Any

import numpy as np

from .. import _native
from .._core.refusals import refuse
from .._core.types import PathLike
from .._files import documents, fields
from .description import GRID, read_constellation
from .keys import Table

_FORMAT = "gr-declip-frame-layout"
_VERSION = 1


def save_layout(layout: _native.frame_layout, path: PathLike) -> None:
    """Write a frame layout to a JSON file, whole or not at all.

    Args:
        layout: A `frame_layout`.
        path: The file to create or replace.

    Raises:
        OSError: The file cannot be written.

    Example:
        >>> grid = declip.carrier_grid(64, range(-24, 24))
        >>> declip.save_layout(declip.scattered_layout(grid, declip.qam(16), 6, 3), "frame.json")
        >>> declip.load_layout("frame.json").bits
        [160, 160]
    """
    if not isinstance(layout, _native.frame_layout):
        refuse("layout", layout, "a frame_layout")
    symbols = [
        {"kinds": kinds.tolist(), "known": known[kinds < 0].tolist()}
        for kinds, known in zip(layout.kinds, layout.known, strict=True)
    ]
    document = {
        "format": _FORMAT,
        "version": _VERSION,
        "fft_len": layout.grid.fft_len,
        "carriers": layout.grid.carriers,
        "constellations": [points.tolist() for points in layout.constellations],
        "symbols": symbols,
    }
    documents.write_json(path, document, rows_key="symbols")


def load_layout(path: PathLike) -> _native.frame_layout:
    """Read a frame layout from a file.

    Args:
        path: A JSON file that `save_layout` wrote, or one written by hand in that format.

    Returns:
        A `frame_layout`. Its grid has no pilots of its own, since the layout holds them.

    Raises:
        OSError: The file cannot be opened.
        ValueError: The file holds no valid layout. The message starts with the path.

    Example:
        >>> grid = declip.carrier_grid(64, range(-24, 24), [-7, 7], [1, -1])
        >>> declip.save_layout(declip.comb_layout(grid, declip.qam(4)), "comb.json")
        >>> declip.load_layout("comb.json")
        <frame_layout: 1 x 48 elements>
    """
    with documents.blaming(path):
        document = documents.read_json(path)
        documents.require_format(document, _FORMAT, _VERSION, "a frame layout")
        keys = ("format", "version", "fft_len", "carriers", "constellations", "symbols")
        given = fields.Fields(document, keys)
        grid = Table({key: given.need(key, fields.anything) for key in keys[2:4]}, (GRID,))[GRID]
        constellations = given.need("constellations", fields.list_of(_read_points))

        def read_symbol(name: str, value: Any) -> tuple[Any, Any]:
            symbol = fields.Fields(value, ("kinds", "known"), name)
            read_kind = fields.whole_in(-1, len(constellations) - 1)
            kinds = np.array(symbol.need("kinds", fields.list_of(read_kind, len(grid))))
            read_known = fields.list_of(fields.complex_number, int(np.sum(kinds < 0)))
            known = np.zeros(len(grid), complex)
            if "known" in symbol or kinds.min() < 0:
                known[kinds < 0] = symbol.need("known", read_known)
            return kinds, known

        symbols = given.need("symbols", fields.list_of(read_symbol))
        if not symbols:
            fields.refuse("symbols", [], "a list with an entry for each OFDM symbol of the frame")
        kinds, known = zip(*symbols, strict=True)
        return _native.frame_layout(grid, constellations, np.array(kinds), np.array(known))


def _read_points(name: str, value: Any) -> Any:
    """Read a constellation's name, such as "64qam", or its points in the order of their labels."""
    if isinstance(value, str):
        return read_constellation(name, value)
    return fields.list_of(fields.complex_number)(name, value)
