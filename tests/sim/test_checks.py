# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparisons of `declip reproduce` fail when they should."""

import numpy as np
import pytest
from gnuradio.declip import sim
from gnuradio.declip.sim._papers import checks
from gnuradio.declip.sim._papers.checks import IN_PAPER


def rows(**columns):
    return sim.Results({name: np.atleast_1d(values) for name, values in columns.items()})


@pytest.mark.parametrize("measured", [np.nan, np.inf, -np.inf, [], [1, np.nan]], ids=str)
def test_a_measurement_that_is_missing_meets_nothing(measured):
    for check in (
        checks.above(IN_PAPER, "", "", measured, 0),
        checks.below(IN_PAPER, "", "", measured, 2),
        checks.similar(IN_PAPER, "", "", measured).differs(0, 5, ""),
    ):
        assert check.is_failure
        assert check.verdict.startswith("NOT MET")


@pytest.mark.parametrize(
    ("measured", "verdict"),
    [(-0.2, "does not reproduce"), (-0.4, "NOT MET"), (3, "NOT MET"), (0.5, "NOT MET")],
)
def test_a_difference_is_held_to_its_own_range(measured, verdict):
    check = checks.near(IN_PAPER, "", 0.5, measured, 0.1).differs(-0.3, -0.1, "Another detector.")
    assert (check.verdict, check.is_failure) == (verdict, verdict == "NOT MET")


@pytest.mark.parametrize(
    ("rate", "interval", "holds"),
    [
        (1.02e-3, (1.01e-3, 1.03e-3), True),
        (1.1e-3, (1.09e-3, 1.11e-3), False),
        (1.4e-3, (0, 1), True),
        (1.6e-3, (0, 1), False),
        (6e-4, (0, 1), False),
        (0, (0, 1), False),
    ],
)
def test_no_interval_is_wide_enough_to_excuse_a_wrong_rate(rate, interval, holds):
    row = rows(ber=rate, ber_low=interval[0], ber_high=interval[1], symbols=1e6)
    assert checks.rate_near(IN_PAPER, "", 1e-3, 1e6, row).holds is holds


def test_a_level_is_found_only_within_the_sweep():
    curve = rows(snr_db=[10, 12, 14], ber=[1e-2, 1e-4, 0])
    assert checks.level_for(curve, "snr_db", 1e-3) == pytest.approx(11)
    assert np.isnan([checks.level_for(curve, "snr_db", rate) for rate in (0.1, 1e-6)]).all()
