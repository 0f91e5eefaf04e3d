# SPDX-License-Identifier: GPL-3.0-or-later
"""BER of 6 carriers, each with its own Rayleigh fading, behind a Rapp amplifier.

The paper's text gives no rates. The expected ones come from a separate NumPy simulation.
"""

from collections.abc import Iterator, Mapping

from .... import hoc
from ..._results import Results
from ..checks import Check, above, below, level_for, rate_near
from ..figures import Bench

_RECEIVERS = ("ZF", "CNC", "HOC3", "HOC5", "LC-HOC5")
# Their rates by back-off and Eb/N0, from 100 and from 40 channels.
_AGAINST_EBN0 = {
    (-4, 6): (0.203, 0.224, 0.197, 0.193, 0.303),
    (-4, 10): (0.17, 0.169, 0.154, 0.148, 0.24),
    (-4, 12): (0.159, 0.144, 0.135, 0.128, 0.207),
    (-4, 14): (0.15, 0.12, 0.117, 0.11, 0.175),
    (-4, 24): (0.131, 0.0561, 0.0614, 0.0428, 0.0562),
    (-4, 34): (0.127, 0.0444, 0.0463, 0.0176, 0.0193),
    (-4, 44): (0.127, 0.0424, 0.0434, 0.0123, 0.0125),
    (-4, 54): (0.127, 0.0421, 0.0429, 0.0114, 0.0114),
}
_AGAINST_IBO = {
    (-6, 14): (0.164, 0.14, 0.131, 0.123, 0.195),
    (-6, 34): (0.145, 0.0641, 0.0605, 0.0283, 0.029),
    (-2, 14): (0.128, 0.0933, 0.0958, 0.0895, 0.137),
    (-2, 34): (0.101, 0.0253, 0.0282, 0.00676, 0.00671),
    (0, 14): (0.0984, 0.068, 0.0728, 0.068, 0.0991),
    (0, 34): (0.0628, 0.0135, 0.0131, 0.00194, 0.00186),
    (2, 14): (0.0651, 0.0489, 0.0532, 0.0503, 0.0643),
    (2, 34): (0.0218, 0.00545, 0.00451, 0.000497, 0.000462),
    (4, 14): (0.0443, 0.0393, 0.0422, 0.0411, 0.0435),
    (4, 34): (0.00435, 0.000891, 0.00127, 0.000184, 0.000174),
    (6, 14): (0.0377, 0.037, 0.0384, 0.0385, 0.0374),
    (6, 34): (0.000351, 0.000112, 0.0002, 0.000113, 0.000108),
}


def terms(bench: Bench) -> Iterator[Check]:
    """The terms of a carrier, at the band's edge and in its middle"""
    expected = {(6, 3): [12, 15], (6, 5): [92, 106], (12, 3): [42, 57], (12, 5): [1098, 1337]}
    for (carriers, order), wanted in expected.items():
        found = hoc.term_counts(range(carriers), order)[[0, carriers // 2]].tolist()
        yield Check(f"{carriers} carriers, order {order}", str(wanted), str(found), found == wanted)


def _expected(
    results: Results, rates: Mapping[tuple[int, int], tuple[float, ...]], channels: int
) -> Iterator[Check]:
    for (ibo_db, ebn0_db), row in rates.items():
        point = results.where(ebn0_db=ebn0_db)
        point = point.where(ibo_db=ibo_db) if "ibo_db" in point else point
        for receiver, rate in zip(_RECEIVERS, row, strict=True):
            claim = f"BER of {receiver} at {ebn0_db} dB and a back-off of {ibo_db} dB"
            yield rate_near(claim, rate, channels * 6e4, point.where(receiver=receiver), "ber")


def _ratios(results: Results, receiver: str, other: str) -> list[float]:
    return list(results.where(receiver=receiver)["ber"] / results.where(receiver=other)["ber"])


def fig2(bench: Bench) -> Iterator[Check]:
    """BER against Eb/N0"""
    results = bench.simulate()
    yield from _expected(results, _AGAINST_EBN0, 100)
    cnc, hoc5 = (level_for(results.where(receiver=n), "ebn0_db", 0.15) for n in ("CNC", "HOC5"))
    yield above("HOC5 gains on CNC at a BER of 0.15", "dB", cnc - hoc5, 1.4)
    yield above(
        "LC-HOC is the worst at low Eb/N0", "over CNC", _ratios(results, "LC-HOC5", "CNC")[:4], 1
    )
    yield below(
        "LC-HOC is the best at high Eb/N0",
        "over HOC5",
        _ratios(results, "LC-HOC5", "HOC5")[-1],
        0.9,
    ).known_to_fail("Without noise both solve the same least squares, and so they tie.")
    yield below(
        "HOC5's first decisions lower CNC's floor",
        "over CNC",
        _ratios(results, "CNC from HOC5", "CNC")[-1],
        0.2,
    )


def fig3(bench: Bench) -> Iterator[Check]:
    """BER against back-off"""
    results = bench.simulate()
    yield from _expected(results, _AGAINST_IBO, 40)
    noisy, clean = (_ratios(results.where(ebn0_db=db), "HOC5", "CNC") for db in (14, 34))
    yield below("At 14 dB, HOC5 leads below a back-off of 0 dB", "over CNC", noisy[:2], 1)
    yield above("At 14 dB, CNC leads from 2 dB on", "HOC5 over CNC", noisy[3:], 1)
    yield below("At 34 dB, HOC5 leads up to a back-off of 4 dB", "over CNC", clean[:5], 1)
