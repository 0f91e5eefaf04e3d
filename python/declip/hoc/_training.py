# SPDX-License-Identifier: GPL-3.0-or-later
"""Least squares for higher-order combining (Kryszkiewicz and Bogucka, eqs. 17 and 20)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native, kernel
from .._files import fields
from .._types import Constellation
from ._model import hoc_model
from ._terms import Carriers, frequencies_of, require_order, terms

_CHUNK_VALUES = 1 << 18
_LEAST_CHUNK = 256
# With n symbols for each term, a fit's error on new data is about 1 + 1 / (n - 1) times the least.
_LEAST_SYMBOLS_A_TERM, _GOOD_SYMBOLS_A_TERM = 2, 20
# Far below what would bias a fit. It only settles terms that the data cannot tell apart.
_RIDGE = 1e-11
DEFAULT_MEMORY_MIB = 1024


def train_hoc(
    received: ArrayLike,
    sent: ArrayLike,
    carriers: Carriers,
    order: int = 5,
    *,
    max_memory_mib: float = DEFAULT_MEMORY_MIB,
) -> hoc_model:
    """Fit the polynomials that take `received` closest to `sent`. Both are symbols x carriers.

    Args:
        carriers: A grid, or the carriers' signed indices.
        max_memory_mib: For one carrier's normal equations. The number of symbols plays no part.
    """
    frequencies = frequencies_of(carriers)
    inputs, targets = (
        require_rows(name, values, len(frequencies))
        for name, values in (("received", received), ("sent", sent))
    )
    if len(inputs) != len(targets):
        raise ValueError(f"sent has {len(targets)} symbols; it must have received's {len(inputs)}")
    require_trainable("received", len(inputs), frequencies, order, max_memory_mib)

    powers = sum(
        np.sum(np.abs(inputs[rows].astype(complex)) ** 2, 0) for rows in _chunks(inputs, 64)
    )
    # A fainter carrier counts as empty, since its scale would overflow.
    scales = np.sqrt(len(inputs) / np.where(powers > 1e-60, powers, len(inputs))).astype(np.float32)
    coefficients = [
        _fit(inputs, scales, targets[:, k], own) for k, own in enumerate(terms(frequencies, order))
    ]
    return hoc_model(frequencies, order, scales, coefficients)


def train_lc_hoc(
    grid: _native.carrier_grid,
    constellation: Constellation,
    amplifier: _native.amplifier,
    order: int = 5,
    symbols: int | None = None,
    seed: int = 0,
    **options: Any,
) -> hoc_model:
    """Train once for an amplifier, without noise or a channel. The model takes equalised input.

    Args:
        symbols: By default 10,000, or 20 for each term if that is more.
        options: The further keywords of `clip_filter_vcvc`.
    """
    if symbols is None:
        symbols = usual_symbols(grid, order)
    symbols = fields.whole("symbols", symbols)
    require_trainable("symbols", symbols, frequencies_of(grid), order)
    mapper = kernel.symbol_mapper(grid, constellation)
    bits = np.random.default_rng(seed).integers(0, 2, (symbols, mapper.bits_per_item), np.uint8)
    sent = mapper.map(bits)
    return train_hoc(
        kernel.clip_filter(grid, amplifier, **options).process(sent), sent, grid, order
    )


def usual_symbols(carriers: Carriers, order: int) -> int:
    """Return enough training symbols for a good fit."""
    most = _most_terms(frequencies_of(carriers), order, DEFAULT_MEMORY_MIB)
    return max(10_000, _GOOD_SYMBOLS_A_TERM * most)


def require_rows(name: str, values: ArrayLike, carriers: int) -> NDArray[Any]:
    """Refuse all but finite numbers, with a row for each symbol."""
    rows = np.asarray(values)
    if rows.ndim != 2 or rows.shape[1] != carriers or rows.dtype.kind not in "iufc":
        raise ValueError(
            f"{name} has the shape {rows.shape}; it must be numbers, symbols x {carriers} carriers"
        )
    for part in _chunks(rows, carriers):
        if not (is_finite := np.isfinite(rows[part]).all(1)).all():
            symbol = part.start + np.argmin(is_finite)
            raise ValueError(
                f"{name} has a value in symbol {symbol} that is not finite; it must be"
            )
    return rows


def require_trainable(
    name: str,
    symbols: int,
    frequencies: list[int],
    order: int,
    max_memory_mib: float = DEFAULT_MEMORY_MIB,
) -> None:
    """Refuse terms that do not fit the memory, or too few symbols for them."""
    most = _most_terms(frequencies, order, fields.positive("max_memory_mib", max_memory_mib))
    if symbols < _LEAST_SYMBOLS_A_TERM * most:
        raise ValueError(
            f"{name} gives {symbols} training symbols, too few for a carrier's {most} terms; there "
            f"must be at least {_LEAST_SYMBOLS_A_TERM * most}, and {_GOOD_SYMBOLS_A_TERM * most} "
            "would do well" + ". Order 3 needs fewer" * (order == 5)
        )


def _most_terms(frequencies: list[int], order: int, max_memory_mib: float) -> int:
    def needs(carriers: list[int], order: int) -> tuple[int, float]:
        if len(carriers) > _native.hoc_polynomial.max_carriers(order):
            return 0, np.inf
        most = max(map(len, terms(carriers, order)))
        return most, 16 * most * (most + 4 * _LEAST_CHUNK) / 2**20

    most, memory_mib = needs(frequencies, require_order(order))
    if memory_mib <= max_memory_mib:
        return most
    fitting = 0
    while needs(list(range(fitting + 1)), order)[1] <= max_memory_mib:
        fitting += 1
    cures = [f"at most {fitting} adjacent carriers"]
    if order == 5 and needs(frequencies, 3)[1] <= max_memory_mib:
        cures.append("order=3")
    if most:
        cures.append(f"max_memory_mib={np.ceil(memory_mib):.0f}")
    raise ValueError(
        f"carriers has {len(frequencies)} values, whose terms of order {order} would not fit in "
        f"{max_memory_mib:g} MiB of memory; training must have {', or '.join(cures)}. With many "
        "carriers CNC and EP do better than HOC"
    )


def _chunks(rows: NDArray[Any], width: int) -> Iterator[slice]:
    step = max(_CHUNK_VALUES // width, _LEAST_CHUNK)
    return (slice(start, start + step) for start in range(0, len(rows), step))


def _fit(
    inputs: NDArray[Any], scales: NDArray[Any], targets: NDArray[Any], own: NDArray[Any]
) -> NDArray[np.complex128]:
    """Sum the normal equations over chunks, and solve them with each term at unit norm."""
    from scipy import linalg

    plain, which_plain = np.unique(own[:, :3], axis=0, return_inverse=True)
    conjugate, which_conjugate = np.unique(own[:, 3:], axis=0, return_inverse=True)
    gram = np.zeros((len(own), len(own)), complex, order="F")
    moments = np.zeros(len(own), complex)
    for rows in _chunks(inputs, len(own)):
        # The position -1 picks the last row, of ones.
        factors = np.ones((len(scales) + 1, len(inputs[rows])), complex)
        factors[:-1] = inputs[rows].T
        factors[:-1] *= scales[:, None]
        products = (factors[plain[:, 0]] * factors[plain[:, 1]] * factors[plain[:, 2]])[
            which_plain.ravel()
        ]
        products *= (factors[conjugate[:, 0]] * factors[conjugate[:, 1]]).conj()[
            which_conjugate.ravel()
        ]
        gram = linalg.blas.zherk(1, products.T, 1, gram, trans=2, overwrite_c=True)
        moments += (products @ targets[rows].conj()).conj()

    norms = np.sqrt(gram.diagonal().real)
    norms[norms == 0] = 1
    gram /= norms
    gram /= norms[:, None]
    np.fill_diagonal(gram, 1 + _RIDGE)
    factor = linalg.cho_factor(gram, overwrite_a=True, check_finite=False)
    return np.asarray(linalg.cho_solve(factor, moments / norms, check_finite=False) / norms)
