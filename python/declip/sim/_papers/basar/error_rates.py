# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of bit error rates. "MDM" is plain mode multiplexing.

The paper's text gives neither rates nor the tilts and K factors of its plots. The expected levels
come from separate NumPy code.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .... import oam
from ...._units import LIGHT_SPEED
from ....oam._index_design import oam_im_scheme
from ..._results import Results
from ..checks import Check, above, below, level_for, near
from ..figures import Bench


def _gains(modes: int) -> Any:
    return oam.mode_gains(oam.los_channel(modes, 15, 0.6, LIGHT_SPEED / 0.03, path_loss=True))


def _link_gain(modes: int) -> float:
    """The paper's G: what every mode receives of a total power of 1."""
    return float(np.abs(_gains(modes) * oam.power_allocation(_gains(modes)))[0] ** 2 / modes)


def _needed_db(results: Results, case: str, rate: float = 1e-4) -> float:
    return level_for(results.where(case=case, receiver="llr"), "tx_ebn0_db", rate)


def _lead(results: Results, first: str, second: str) -> Check:
    lead = _needed_db(results, second) - _needed_db(results, first)
    return above(f"{first} beats {second}", "dB at a BER of 1e-4", lead, 0)


def _known(results: Results, case: str, levels_db: tuple[float, ...]) -> Iterator[Check]:
    for rate, level in zip((1e-3, 1e-4, 1e-5), levels_db, strict=True):
        yield near(
            f"Eb/N0 for a BER of {rate:g}: {case}",
            level,
            _needed_db(results, case, rate),
            0.15,
            "dB",
        )


def fig3(bench: Bench) -> Iterator[Check]:
    """BPSK on 4 modes: rotation, and the two detectors"""
    for modes, gain in ((4, 20.8709), (6, 5.7221), (8, 4.7040)):
        yield near(f"G for {modes} modes, times 1e9", gain, 1e9 * _link_gain(modes), 0.0001)
    results = bench.simulate()
    yield from _known(results, "MDM", (77.57, 79.18, 80.37))
    yield from _known(results, "IM", (75.90, 77.15, 78.09))
    yield _lead(results, "MDM", "IM without rotation")
    ml, llr, exact = (
        results.where(receiver=name)["bit_errors"] for name in ("ml", "llr", "exact llr")
    )
    yield near("Errors by which max-log LLR differs from ML", 0, np.abs(ml - llr).sum(), 0.5)
    yield below(
        "The exact LLR detector is as good", "errors over ML's", exact.sum() / ml.sum(), 1.02
    )
    row = results.where(case="IM", receiver="ml", tx_ebn0_db=77)
    bound = oam.im_union_bound(oam_im_scheme(4, 2, 2), 77 + 10 * np.log10(4 * _link_gain(4)))
    yield near("The BER over the union bound at 77 dB", 1, row["ber"].item() / bound, 0.15)


def fig4(bench: Bench) -> Iterator[Check]:
    """4 modes at several rates"""
    results = bench.simulate()
    yield from _known(results, "IM 3 x QPSK (8 bits)", (76.89, 78.22, 79.21))
    yield _lead(results, "IM 3 x QPSK (8 bits)", "MDM QPSK (8 bits)")
    yield _lead(results, "IM 2 x QPSK (6 bits)", "IM 3 x QPSK (8 bits)")
    yield _lead(results, "IM 2 x BPSK (4 bits)", "IM 1 x none (2 bits)")
    yield _lead(results, "IM 3 x 8-QAM (11 bits)", "MDM 8-QAM (12 bits)")
    gap = _needed_db(results, "IM 2 x 16-QAM (10 bits)") - _needed_db(
        results, "MDM 8-QAM (12 bits)"
    )
    yield below("Two modes of 16-QAM come close to MDM with 8-QAM", "dB", abs(gap), 0.5)


def fig5(bench: Bench) -> Iterator[Check]:
    """6 and 8 modes"""
    gains = _gains(6)
    for index_bits, expected in ((2, 1.652), (3, 1.781)):
        scheme = oam_im_scheme(6, 2, 4, index_bits=index_bits)
        factor = oam.power_allocation(gains, scheme)[0] / oam.power_allocation(gains)[0]
        yield near(
            f"The amplitude for {scheme.bits} bits on 6 modes",
            expected,
            scheme.amplitude * factor,
            0.001,
        )
    six, eight = bench.simulate("a"), bench.simulate("b")
    yield _lead(six, "IM 2 x QPSK (6 bits)", "MDM BPSK (6 bits)")
    yield _lead(six, "IM 2 x QPSK (7 bits)", "MDM BPSK (6 bits)")
    yield _lead(eight, "IM 2 x QPSK (8 bits)", "MDM BPSK (8 bits)")


def _robustness(results: Results, key: str, cause: str) -> Iterator[Check]:
    """The sweep of `key` goes from the mildest case to the worst."""
    mdm, im = (results.where(case=case, tx_ebn0_db=80)["ber"] for case in ("MDM", "IM"))
    yield above(
        f"{cause} raises MDM's rate", f"BER over that of the last {key}", mdm[1:] / mdm[:-1], 1
    )
    yield below("Index modulation suffers less", "BER over MDM's", im / mdm, 1)


def fig6(bench: Bench) -> Iterator[Check]:
    """A tilted receiving array, of which the receiver knows nothing"""
    yield from _robustness(bench.simulate(), "tilt", "More tilt")


def fig7(bench: Bench) -> Iterator[Check]:
    """Rician scattering, of which the receiver knows nothing"""
    yield from _robustness(bench.simulate(), "K", "More scattering")
