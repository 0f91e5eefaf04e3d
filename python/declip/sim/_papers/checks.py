# SPDX-License-Identifier: GPL-3.0-or-later
"""Comparisons of what a paper leads us to expect with what was measured."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._results import Results


@dataclass(frozen=True)
class Check:
    """`excuse` is the reason why a claim is known not to reproduce."""

    claim: str
    expected: str
    measured: str
    holds: bool
    is_qualitative: bool = False
    excuse: str = ""

    @property
    def verdict(self) -> str:
        if self.excuse and not self.holds:
            return "does not reproduce"
        return ("met" if self.holds else "NOT MET") + " (qualitative)" * self.is_qualitative

    @property
    def is_failure(self) -> bool:
        return not self.holds and not self.excuse

    def known_to_fail(self, reason: str) -> "Check":
        return replace(self, excuse=reason)


def level_for(rows: Results, axis: str, ber: float) -> float:
    """Return where a falling curve first reaches a rate, or infinity if it does not."""
    levels, rates = rows[axis], rows["ber"]
    after = int(np.argmax(rates <= ber))
    if after == 0 or rates[after] == 0:
        return np.inf
    share = np.log(rates[after - 1] / ber) / np.log(rates[after - 1] / rates[after])
    return float(levels[after - 1] + share * (levels[after] - levels[after - 1]))


def near(claim: str, expected: float, measured: float, tolerance: float, unit: str = "") -> Check:
    """Compare with a number that is known."""
    holds = bool(abs(measured - expected) <= tolerance)
    digits = max(0, 1 - int(np.floor(np.log10(tolerance))))
    return Check(
        claim,
        f"{expected:g} +- {tolerance:g} {unit}".strip(),
        f"{measured:.{digits}f} {unit}".strip(),
        holds,
    )


def rate_near(
    claim: str, expected: float, symbols: float, row: Results, metric: str, factor: float = 1.03
) -> Check:
    """Compare an error rate with one that another simulation found in `symbols` QAM symbols.

    Our 95% interval is widened for that simulation's own error, which remains however long ours
    runs, and doubled, since a paper has dozens of checks. `factor` is allowed on top.
    """
    rate, low, high = (row[metric + end].item() for end in ("", "_low", "_high"))
    widening = 2 * np.sqrt(1 + row["symbols"].item() / symbols)
    least, most = (rate + widening * (end - rate) for end in (low, high))
    holds = bool(least / factor <= expected <= most * factor)
    return Check(claim, f"{expected:.2e}", f"{rate:.2e} ({low:.1e} to {high:.1e})", holds)


def above(claim: str, what: str, measured: ArrayLike, least: float) -> Check:
    """Check a claim of the text. All of `measured` must exceed `least`."""
    value = float(np.min(measured))
    return Check(claim, f"{what} > {least:g}", f"{value:.3g}", value > least, True)


def below(claim: str, what: str, measured: ArrayLike, most: float) -> Check:
    """Check a claim of the text. All of `measured` must be under `most`."""
    value = float(np.max(measured))
    return Check(claim, f"{what} < {most:g}", f"{value:.3g}", value < most, True)
