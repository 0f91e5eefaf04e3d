# SPDX-License-Identifier: GPL-3.0-or-later
"""BER against Eb/N0, with 64 antennas at 0 dB back-off.

The expected rates are those that the authors published with their simulator, from about 800 OFDM
symbols a point.
"""

from collections.abc import Iterator
from typing import Any

from ..._results import Results
from ..checks import Check, above, below, rate_near
from ..figures import Bench


def ber(results: Results, receiver: str, iterations: int = 0, **values: Any) -> Any:
    """Return the rate of one row, or an array for several."""
    return results.where(receiver=receiver, iterations=iterations, **values)["ber"].squeeze()[()]


def published(
    results: Results, rates: dict[tuple[str, int, int], float], place: str = ""
) -> Iterator[Check]:
    """Check rates that are listed by receiver, iterations and Eb/N0."""
    for (receiver, iterations, ebn0_db), rate in rates.items():
        row = results.where(receiver=receiver, iterations=iterations, ebn0_db=ebn0_db)
        # CNC's low rates rest on a few bad symbols.
        factor = 2 if receiver == "cnc" and rate < 1e-2 else 1.03
        claim = f"BER of {receiver} after {iterations} at {ebn0_db} dB{place}"
        yield rate_near(claim, rate, 800 * 2048, row, "ber", factor)


def _mcnc_reaches_the_undistorted_curve(results: Results, ebn0_db: int) -> Check:
    ratio = ber(results, "mcnc", 8, ebn0_db=ebn0_db) / ber(results, "undistorted", ebn0_db=ebn0_db)
    return below(f"MCNC reaches the undistorted curve at {ebn0_db} dB", "ratio", ratio, 1.3)


def _cnc_does_harm(results: Results) -> Check:
    return above(
        "CNC does harm", "after 8 over none", ber(results, "cnc", 8) / ber(results, "cnc"), 1
    )


_LINE_OF_SIGHT = {
    ("undistorted", 0, 14): 2.15e-3,
    ("cnc", 0, 15): 8.94e-2,
    ("cnc", 2, 16): 3.10e-2,
    ("cnc", 8, 15): 3.11e-3,
    ("mcnc", 2, 18): 1.94e-2,
    ("mcnc", 5, 15): 5.37e-3,
    ("mcnc", 8, 15): 1.04e-3,
}


def fig6(bench: Bench) -> Iterator[Check]:
    """Line of sight"""
    results = bench.simulate()
    yield from published(results, _LINE_OF_SIGHT)
    yield _mcnc_reaches_the_undistorted_curve(results, 16)
    ratio = ber(results, "cnc", 8, ebn0_db=18) / ber(results, "mcnc", 8, ebn0_db=18)
    yield above("CNC trails MCNC", "ratio at 18 dB", ratio, 2)


def fig7(bench: Bench) -> Iterator[Check]:
    """Two paths"""
    results = bench.simulate()
    yield from published(results, _LINE_OF_SIGHT, ", as in line of sight")
    yield _mcnc_reaches_the_undistorted_curve(results, 16)


def fig8(bench: Bench) -> Iterator[Check]:
    """Independent Rayleigh fading"""
    results = bench.simulate()
    rates = {("cnc", 0, 15): 1.51e-3, ("cnc", 8, 15): 0.176, ("mcnc", 2, 12): 1.03e-2}
    yield from published(results, rates | {("mcnc", 8, 15): 9.16e-4})
    yield _cnc_does_harm(results)


def fig9(bench: Bench) -> Iterator[Check]:
    """Urban macrocell with a line of sight"""
    results = bench.simulate()
    yield _mcnc_reaches_the_undistorted_curve(results, 15)
    yield _mcnc_reaches_the_undistorted_curve(results, 16)
    rows = results.where(ebn0_db=16)
    yield below("CNC helps", "after 5 over none", ber(rows, "cnc", 5) / ber(rows, "cnc"), 0.5)
    yield above(
        "But it stays far off",
        "over undistorted",
        ber(rows, "cnc", 8) / ber(rows, "undistorted"),
        5,
    )


def fig10(bench: Bench) -> Iterator[Check]:
    """Urban macrocell without one"""
    results = bench.simulate()
    yield _mcnc_reaches_the_undistorted_curve(results, 15)
    yield _mcnc_reaches_the_undistorted_curve(results, 16)
    yield _cnc_does_harm(results)
    yield below(
        "The array lowers the distortion", "BER at 15 dB", ber(results, "cnc", ebn0_db=15), 0.03
    )


def fig18(bench: Bench) -> Iterator[Check]:
    """Two users"""
    results = bench.simulate()
    near, far = results.where(user=1), results.where(user=2)
    yield from published(
        near,
        {("cnc", 0, 15): 7.74e-2, ("cnc", 2, 18): 8.74e-3, ("cnc", 8, 15): 6.48e-3},
        ", user 1",
    )
    yield from published(far, {("cnc", 0, 15): 0.134, ("cnc", 8, 15): 0.24}, ", user 2")
    gains = ber(near, "mcnc", 8) / ber(near, "cnc")
    # At 6 dB too many decisions are wrong for any cancellation to start, even with one user.
    yield below("MCNC helps the near user from 9 dB up", "after 8 over none", gains[1:], 1)
    yield above(
        "It harms the far one", "after 8 over none", ber(far, "mcnc", 8) / ber(far, "cnc"), 1
    )
    ratio = ber(far, "joint", 8, ebn0_db=15) / ber(far, "undistorted", ebn0_db=15)
    yield below(
        "Beyond the paper: told the other's symbols, it does well", "over undistorted", ratio, 1
    )
