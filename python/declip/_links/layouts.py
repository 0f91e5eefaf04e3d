# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame layouts with the two usual patterns of pilots."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._core import arrays
from .._core.refusals import refuse
from .._core.types import Constellation
from .._files import fields

_KNOWN = -1
# A bound on the memory that a mistyped pattern can claim.
_MAX_ELEMENTS = 1 << 26


def comb_layout(
    grid: _native.carrier_grid, constellation: Constellation, empty_carriers: Iterable[int] = ()
) -> _native.frame_layout:
    """Make the layout of a frame whose pilots stay on the same carriers.

    Args:
        grid: The carriers of a vector item, and the pilots among them. The frame has a symbol for
            each row of the grid's `pilot_symbols`.
        constellation: The points of the data.
        empty_carriers: The entries of the grid's `carriers` on which nothing is sent, such as DC
            and the guard bands in the vectors of GNU Radio's own equaliser.

    Returns:
        A `frame_layout`.

    Example:
        >>> grid = declip.carrier_grid(64, range(-26, 27), [-21, -7, 7, 21], [1, 1, 1, -1])
        >>> declip.comb_layout(grid, declip.qam(16), empty_carriers=[0]).bits
        [192]
    """
    kinds, known = _with_comb(grid, _comb_period(grid))
    return _finish(grid, constellation, kinds, known, empty_carriers)


def scattered_layout(
    grid: _native.carrier_grid,
    constellation: Constellation,
    spacing: int,
    shift: int,
    pilot_values: ArrayLike = 1.0,
    first: int = 0,
    symbol_spacing: int = 1,
    empty_carriers: Iterable[int] = (),
) -> _native.frame_layout:
    """Make the layout of a frame whose pilots move from symbol to symbol.

    The n-th symbol that has such pilots has them at the positions p of a vector item for which
    p - first - n shift is a multiple of `spacing`. The frame lasts until all patterns repeat.

    Args:
        grid: The carriers of a vector item. Its own pilots are in every symbol as well.
        constellation: The points of the data.
        spacing: Positions from one pilot to the next within a symbol.
        shift: Positions by which the pilots move each time.
        pilot_values: What a pilot has, with its boost: one number, a value for each carrier, or a
            row of those for each symbol. Only the values at the pilots' places are used.
        first: The position of a pilot in the first symbol.
        symbol_spacing: Symbols from one that has such pilots to the next.
        empty_carriers: The entries of the grid's `carriers` on which nothing is sent.

    Returns:
        A `frame_layout`.

    Example:
        >>> grid = declip.carrier_grid(16, range(-4, 4))
        >>> print(declip.scattered_layout(grid, declip.qam(16), 4, 2, 4 / 3).kinds)
        [[-1  0  0  0 -1  0  0  0]
         [ 0  0 -1  0  0  0 -1  0]]
    """
    comb_period = _comb_period(grid)
    spacing = fields.whole_in(1, len(grid))("spacing", spacing)
    shift, first = fields.whole("shift", shift), fields.whole("first", first)
    symbol_spacing = fields.whole_in(1, 1 << 16)("symbol_spacing", symbol_spacing)
    values = arrays.complexes("pilot_values", pilot_values)
    if values.ndim > 2 or not values.size or (values.ndim and values.shape[-1] != len(grid)):
        raise ValueError(
            f"pilot_values has the shape {values.shape}; it must be one number, or one or more "
            f"rows with a value for each of the {len(grid)} carriers"
        )
    values = np.atleast_2d(values)

    period = symbol_spacing * spacing // math.gcd(spacing, shift)
    symbols = math.lcm(period, len(values), comb_period)
    if symbols * len(grid) > _MAX_ELEMENTS:
        raise ValueError(f"the pilots repeat only after {symbols} symbols; that frame is too long")
    kinds, known = _with_comb(grid, symbols)
    symbol = np.arange(symbols)[:, None]
    moved = first + symbol // symbol_spacing * shift
    is_pilot = ((np.arange(len(grid)) - moved) % spacing == 0) & (symbol % symbol_spacing == 0)
    is_pilot &= kinds != _KNOWN
    known = np.where(is_pilot, values[symbol[:, 0] % len(values)], known)
    return _finish(grid, constellation, np.where(is_pilot, _KNOWN, kinds), known, empty_carriers)


def _comb_period(grid: _native.carrier_grid) -> int:
    if not isinstance(grid, _native.carrier_grid):
        refuse("grid", grid, "a carrier_grid")
    return max(len(grid.pilot_symbols), 1)


def _with_comb(grid: _native.carrier_grid, symbols: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the kinds and known values of a frame that has data and the grid's own pilots."""
    kinds, known = np.zeros((symbols, len(grid)), int), np.zeros((symbols, len(grid)), complex)
    if grid.pilot_carriers:
        kinds[:, grid.pilot_positions] = _KNOWN
        known[:, grid.pilot_positions] = np.resize(
            grid.pilot_symbols, (symbols, len(grid.pilot_carriers))
        )
    return kinds, known


def _finish(
    grid: _native.carrier_grid,
    constellation: Constellation,
    kinds: NDArray[Any],
    known: NDArray[Any],
    empty_carriers: Iterable[int],
) -> _native.frame_layout:
    """Empty those carriers, and make the layout."""
    fft_len = grid.fft_len
    positions = {carrier % fft_len: position for position, carrier in enumerate(grid.carriers)}
    pilots = set(grid.pilot_positions)
    for carrier in empty_carriers:
        position = positions.get(fields.whole("a value in empty_carriers", carrier) % fft_len)
        if position is None or position in pilots or not -fft_len <= 2 * carrier < 2 * fft_len:
            raise ValueError(
                f"empty_carriers holds {carrier}; each must be a carrier of the grid, and no pilot"
            )
        kinds[:, position], known[:, position] = _KNOWN, 0
    return _native.frame_layout(grid, [constellation], kinds, known)
