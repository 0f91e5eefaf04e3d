# SPDX-License-Identifier: GPL-3.0-or-later
"""Comparisons of an expected value, whose source is stated, with what was measured.

A measurement that is missing, infinite or NaN fails every comparison.
"""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from .._results import Results


class Source(Enum):
    """Where an expected value comes from. Only the first two say that a paper reproduces."""

    PAPER = "the paper"
    AUTHORS = "the authors' data"
    INDEPENDENT = "an independent implementation"
    OWN = "our own code"


IN_PAPER, AUTHORS_DATA, INDEPENDENT, OWN_CODE = Source

# Where a paper has words and no number, a word means the same for every paper. "Negligible" and
# "hardly any" are this many decibels.
NEGLIGIBLE_DB = 0.2
# "Saturates", "reaches", "similar" and "slightly higher" are two error rates within this factor.
SIMILAR = 1.25
# What a published rate's rounding and a simulation's calibration may add to the statistical error.
_SYSTEMATIC_FACTOR = 1.03
# However uncertain two simulations are, rates that are further apart than this do not agree.
_WIDEST_FACTOR = 1.5


@dataclass(frozen=True)
class Difference:
    """Why a result differs from the paper, and the range that the result is held to instead."""

    reason: str
    low: float
    high: float
    source: Source

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} (from {self.source.value})"


@dataclass(frozen=True)
class Check:
    """Attributes:
    expected, measured: As they are printed.
    values: The measurements as numbers.
    holds: Whether they are what was expected.
    is_qualitative: Whether the source has only words, for which the limits are our reading.
    """

    source: Source
    claim: str
    expected: str
    measured: str
    values: tuple[float, ...]
    holds: bool
    is_qualitative: bool = False
    difference: Difference | None = None

    @property
    def is_failure(self) -> bool:
        if self.difference is None:
            return not self.holds
        return not _all_within(self.values, self.difference.low, self.difference.high)

    @property
    def verdict(self) -> str:
        if not self.is_failure and not self.holds:
            return "does not reproduce"
        return ("NOT MET" if self.is_failure else "met") + " (qualitative)" * self.is_qualitative

    def differs(self, low: float, high: float, reason: str, source: Source = OWN_CODE) -> "Check":
        """Mark a known difference from the paper. The check then fails outside `low` to `high`."""
        return replace(self, difference=Difference(reason, low, high, source))


def level_for(rows: Results, axis: str, rate: float, metric: str = "ber") -> float:
    """Return where a falling curve first crosses a rate, or NaN if the sweep does not show it."""
    levels, rates = rows[axis], rows[metric]
    after = int(np.argmax(rates <= rate))
    if after == 0 or rates[after] == 0:
        return np.nan
    share = np.log(rates[after - 1] / rate) / np.log(rates[after - 1] / rates[after])
    return float(levels[after - 1] + share * (levels[after] - levels[after - 1]))


def equal(source: Source, claim: str, expected: list[int], measured: list[int]) -> Check:
    """Compare counts."""
    return Check(source, claim, str(expected), str(measured), (*measured,), measured == expected)


def near(
    source: Source, claim: str, expected: float, measured: float, tolerance: float, unit: str = ""
) -> Check:
    """Compare with a number that is known."""
    digits = max(0, 1 - int(np.floor(np.log10(tolerance))))
    return Check(
        source,
        claim,
        f"{expected:g} +- {tolerance:g} {unit}".strip(),
        f"{measured:.{digits}f} {unit}".strip(),
        (float(measured),),
        bool(abs(measured - expected) <= tolerance),
    )


def within_factor(
    source: Source, claim: str, expected: float, measured: float, factor: float
) -> Check:
    """Compare a rate, or a ratio of rates, with one that is known."""
    return Check(
        source,
        claim,
        f"{expected:.3g} within a factor of {factor:.3g}",
        f"{measured:.3g}",
        (float(measured),),
        bool(expected / factor <= measured <= expected * factor),
    )


def rate_near(
    source: Source, claim: str, expected: float, symbols: float, row: Results, metric: str = "ber"
) -> Check:
    """Compare an error rate with one that another simulation found in `symbols` QAM symbols.

    Our 95% interval is widened for that simulation's own error, which remains however long ours
    runs, and doubled, since a paper has dozens of checks.
    """
    rate, low, high = (row[metric + end].item() for end in ("", "_low", "_high"))
    widening = 2 * np.sqrt(1 + row["symbols"].item() / symbols)
    spread = widening * (high - low) / (2 * rate) if rate else np.inf
    factor = min(_SYSTEMATIC_FACTOR * (1 + spread), _WIDEST_FACTOR)
    return within_factor(source, claim, expected, rate, factor)


def between(
    source: Source, claim: str, what: str, measured: ArrayLike, low: float, high: float
) -> Check:
    """Check a claim that is made in words. All of `measured` must lie between the limits."""
    values = tuple(np.asarray(measured, float).ravel().tolist())
    limits = f"from {low:.3g} to {high:.3g}"
    if np.isinf(low) or np.isinf(high):
        limits = f"< {high:g}" if np.isinf(low) else f"> {low:g}"
    ends = dict.fromkeys(f"{end(values):.3g}" for end in (np.min, np.max) if values)
    shown = " to ".join(ends) or "nothing"
    holds = _all_within(values, low, high)
    return Check(source, claim, f"{what} {limits}", shown, values, holds, source is IN_PAPER)


def above(source: Source, claim: str, what: str, measured: ArrayLike, least: float) -> Check:
    """Check a claim of order: that all of `measured` exceeds `least`."""
    return between(source, claim, what, measured, least, np.inf)


def below(source: Source, claim: str, what: str, measured: ArrayLike, most: float) -> Check:
    """Check a claim of order: that all of `measured` is under `most`."""
    return between(source, claim, what, measured, -np.inf, most)


def similar(source: Source, claim: str, what: str, ratios: ArrayLike) -> Check:
    """Check that pairs of error rates, given as their ratios, are nearly the same."""
    return between(source, claim, what, ratios, 1 / SIMILAR, SIMILAR)


def negligible(source: Source, claim: str, what: str, gaps_db: ArrayLike) -> Check:
    """Check that gaps in decibels are next to nothing, on either side."""
    return between(source, claim, what, gaps_db, -NEGLIGIBLE_DB, NEGLIGIBLE_DB)


def _all_within(values: tuple[float, ...], low: float, high: float) -> bool:
    return bool(values) and all(low < value < high for value in values)
