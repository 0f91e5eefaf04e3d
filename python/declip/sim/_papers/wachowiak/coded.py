# SPDX-License-Identifier: GPL-3.0-or-later
"""BER behind an LDPC code, with 64 antennas at 0 dB back-off. Eb is that of a coded bit."""

from collections.abc import Iterator

import numpy as np

from ..._results import Results
from ..checks import Check, above, below, near
from ..figures import Bench
from .error_rates import ber


def _threshold_db(results: Results, receiver: str, iterations: int) -> float:
    """Return the first level with a BER under 1e-3. The curves are too steep to interpolate."""
    rows = results.where(receiver=receiver, iterations=iterations)
    return float(np.min(rows["ebn0_db"][rows["ber"] < 1e-3], initial=np.inf))


def fig11(bench: Bench) -> Iterator[Check]:
    """LDPC at rates of 1/3 and 2/3"""
    low = bench.simulate("a")
    none = _threshold_db(low, "in the loop", 0)
    yield above("At rate 1/3, MCNC does harm", "dB lost", _threshold_db(low, "mcnc", 3) - none, 0)
    excess = ber(low, "in the loop", 12) - ber(low, "in the loop")
    yield below("With the decoder in the loop it does none", "BER added", excess, 1e-9)

    high = bench.simulate("b")
    undistorted, mcnc = _threshold_db(high, "undistorted", 0), _threshold_db(high, "mcnc", 3)
    yield near("Rate 2/3, undistorted (published: 7.25 dB)", 5.75, undistorted, 0.3, "dB")
    yield near("Rate 2/3, MCNC after 3 (published: 11.25 dB at best)", 10.0, mcnc, 0.3, "dB")
    yield above("At rate 2/3, MCNC gains", "dB", min(_threshold_db(high, "cnc", 0), 11) - mcnc, 0.5)
    yield below("Rate 2/3, decoder in the loop", "dB", _threshold_db(high, "in the loop", 12), 8.3)
