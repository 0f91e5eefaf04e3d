# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges a trained combiner by what it makes of its own training symbols.

Least squares always returns coefficients, even for unrelated data, of which p terms explain the
share p / n of n symbols by chance. The error on new symbols is therefore estimated by generalised
cross-validation: the error in training over (1 - p / n)^2.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._least_squares import chunks
from ._training_data import varying_carriers

Combiner = Callable[[NDArray[np.complex64]], NDArray[Any]]

# Errors are powers relative to that of the carrier's data. This one is an SNR of -9.5 dB.
_MOST_ERROR = 0.9
# The chance that a carrier of unrelated data is taken for a signal.
_FALSE_ALARM = 1e-4
# The error is compared among segments, each long enough for its mean to be within about 10%.
_MOST_SEGMENTS, _LEAST_SEGMENT = 16, 100
# A segment has failed if its error is above this, and this many times that of the best segment.
_FAILED_ERROR, _FAILED_RATIO = 0.5, 3
_FAILED = "the training did not converge: "


def require_convergence(
    combine: Combiner,
    received: NDArray[Any],
    sent: NDArray[Any],
    carriers: list[int],
    terms: ArrayLike,
) -> None:
    """Raise a ValueError unless the combiner recovers most carriers, all along the data.

    A carrier in a deep fade is no fault of the data, so a minority of such only gives a warning.

    Args:
        terms: The number of coefficients of each carrier.
    """
    from scipy import special

    count, has_data = len(sent), varying_carriers(sent)
    means = np.mean(sent, 0, np.complex128)
    energies = sum(np.sum(np.abs(sent[rows] - means) ** 2, 0) for rows in chunks(sent))
    energies = np.where(has_data, energies, np.inf)

    segments = int(np.clip(count // _LEAST_SEGMENT, 1, _MOST_SEGMENTS))
    pairs = zip(np.array_split(received, segments), np.array_split(sent, segments), strict=True)
    by_segment = np.array([_error_energies(combine, *pair) for pair in pairs]) / energies
    errors = by_segment.sum(0)

    # The linear term is among the terms, so a solution cannot be worse than that term alone.
    coherence = _coherence(received, sent, means, energies)
    linear_errors = 1 - coherence.diagonal() + count * np.abs(means) ** 2 / energies
    if not np.all(errors < 1.1 * linear_errors + 1e-4):
        raise ValueError(_FAILED + "rounding errors make the model worse than a plain gain")
    if count >= _LEAST_SEGMENT:
        _require_same_order(coherence, carriers)

    freedom = count - np.asarray(terms)
    expected = errors * (count / freedom) ** 2
    by_chance = special.betainc(freedom, terms, np.minimum(errors, 1))
    is_lost = has_data & ~((expected < _MOST_ERROR) & (by_chance < _FALSE_ALARM))
    if 2 * is_lost.sum() > has_data.sum():
        raise ValueError(
            _FAILED + f"on {is_lost.sum()} of {has_data.sum()} carriers the model would recover "
            f"under {1 - _MOST_ERROR:.0%} of new symbols' power. Either received is unrelated to "
            "sent (other symbols, a delay, a frequency offset, I and Q swapped), or it is too "
            f"noisy for {count} symbols"
        )

    _require_steady(segments * by_segment[:, has_data & ~is_lost].mean(1), count)
    if is_lost.any():
        lost = ", ".join(str(carriers[k]) for k in np.flatnonzero(is_lost))
        warnings.warn(
            f"the model recovers next to nothing on carrier {lost}, which may be in a deep fade",
            RuntimeWarning,
            stacklevel=3,
        )


def _require_same_order(coherence: NDArray[np.float64], carriers: list[int]) -> None:
    """Refuse a received carrier that holds another carrier's data in place of its own."""
    for arrival, shares in enumerate(coherence):
        if shares.max() > max(0.5, 2 * shares[arrival]):
            raise ValueError(
                _FAILED + f"what was sent on carrier {carriers[shares.argmax()]} is received on "
                f"carrier {carriers[arrival]}; both arrays must have the carriers in the same order"
            )


def _require_steady(errors: NDArray[np.float64], symbols: int) -> None:
    """Refuse a model that fits some segments of the data and fails on another."""
    if errors.max() > max(_FAILED_ERROR, _FAILED_RATIO * errors.min()):
        middles = (np.arange(len(errors)) + 0.5) * symbols / len(errors)
        raise ValueError(
            _FAILED + f"the error is {errors.max():.0%} of the symbols' power around symbol "
            f"{middles[errors.argmax()]:.0f} and {errors.min():.0%} around symbol "
            f"{middles[errors.argmin()]:.0f}; received and sent must stay in step, and the channel "
            "must hold"
        )


def _error_energies(combine: Combiner, received: NDArray[Any], sent: NDArray[Any]) -> Any:
    return sum(
        np.sum(
            np.abs(combine(received[rows].astype(np.complex64)) - sent[rows].astype(complex)) ** 2,
            0,
        )
        for rows in chunks(sent)
    )


def _coherence(
    received: NDArray[Any], sent: NDArray[Any], means: NDArray[Any], energies: NDArray[Any]
) -> NDArray[np.float64]:
    """Return at [j, k] the share of carrier k's data that a gain on received carrier j explains."""
    cross: Any = 0
    received_energies: Any = np.finfo(float).tiny
    for rows in chunks(sent):
        part = received[rows].astype(complex)
        cross = cross + part.conj().T @ (sent[rows] - means)
        received_energies = received_energies + np.sum(np.abs(part) ** 2, 0)
    return np.asarray(np.abs(cross) ** 2 / received_energies[:, None] / energies)
