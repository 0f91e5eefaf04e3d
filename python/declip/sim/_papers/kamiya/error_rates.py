# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of bit error rates.

The paper's Es/N0 axis cannot be recovered from its text, so the checks are on gaps to the unclipped
link. Floors and absolute levels come from a separate NumPy simulation. A receiver with L layers
makes L - 1 cancellations, which is what the `iterations` column counts.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .... import oam
from ...._plots import canvas
from ..._results import Results
from ..checks import Check, above, below, level_for, near, rate_near
from ..figures import Bench

_LAYERS = (2, 4, 8, 16)


def _needed_db(results: Results, receiver: str, layers: int = 1, **values: Any) -> float:
    return level_for(
        results.where(receiver=receiver, iterations=layers - 1, **values), "esn0_db", 1e-3
    )


def _gap_db(results: Results, receiver: str, layers: int, **values: Any) -> float:
    return _needed_db(results, receiver, layers, **values) - _needed_db(
        results, "unclipped", **values
    )


def _last_ber(results: Results, receiver: str, layers: int, **values: Any) -> Any:
    return results.where(receiver=receiver, iterations=layers - 1, **values)["ber"][-1]


def _floors(results: Results, expected: dict[float, tuple[float, float]]) -> Iterator[Check]:
    for gamma, rates in expected.items():
        for iterations, rate in zip((0, 7), rates, strict=True):
            row = results.where(gamma=gamma, receiver="cnc", iterations=iterations)
            claim = (
                f"The floor without noise at a ratio of {gamma}, after {iterations} cancellations"
            )
            yield rate_near(claim, rate, 1 << 20, row, "ber")


def fig7(bench: Bench) -> Iterator[Check]:
    """256-QAM at clipping ratios of 1.5 and 2"""
    powers_db = 20 * np.log10(np.abs(oam.mode_gains(oam.los_channel(8, 40, 0.265, 84.5e9))))
    for mode, level in enumerate((-4.63, -4.60, 0, -5.09, -4.62)):
        yield near(f"The gain of mode {mode}", level, powers_db[mode] - powers_db.max(), 0.01, "dB")
    yield from _floors(bench.simulate("-floors"), {1.5: (3.1e-2, 1.05e-2), 2.0: (2.5e-3, 6.3e-4)})
    results = bench.simulate()
    yield near(
        "Es/N0 for a BER of 1e-3, unclipped",
        20.88,
        _needed_db(results, "unclipped", gamma=2),
        0.1,
        "dB",
    )
    yield near(
        "The gap of 16 layers at a ratio of 1.5",
        0.8,
        _gap_db(results, "unfolded", 16, gamma=1.5),
        0.1,
        "dB",
    )
    yield below(
        "The search closes most of it",
        "gap in dB",
        _gap_db(results, "with search", 16, gamma=1.5),
        0.25,
    )
    gaps = [_gap_db(results, "unfolded", layers, gamma=2) for layers in _LAYERS[1:]]
    yield below("At a ratio of 2, four layers leave hardly any", "gap in dB", gaps, 0.2)
    rates = [_last_ber(results, "unfolded", layers, gamma=1.5) for layers in _LAYERS]
    yield below(
        "More layers help", "BER over that of half as many", np.divide(rates[1:], rates[:-1]), 1
    )
    lowest = results.where(gamma=1.5, esn0_db=results["esn0_db"].min())
    ratio = _last_ber(lowest, "unfolded", 16) / _last_ber(lowest, "unclipped", 1)
    yield below("At low Es/N0, CNC beats the unclipped link", "BER ratio", ratio, 1).known_to_fail(
        "Clipping loses more in distance between vectors than it saves in energy."
    )


def fig8(bench: Bench) -> Iterator[Check]:
    """64-QAM at clipping ratios of 1.26 and 1.5"""
    yield from _floors(bench.simulate("-floors"), {1.26: (2.5e-2, 6.2e-3)})
    results = bench.simulate()
    yield near(
        "Es/N0 for a BER of 1e-3, unclipped",
        15.03,
        _needed_db(results, "unclipped", gamma=1.5),
        0.1,
        "dB",
    )
    yield near(
        "The gap of 16 layers at a ratio of 1.26",
        1.1,
        _gap_db(results, "unfolded", 16, gamma=1.26),
        0.1,
        "dB",
    )
    yield below(
        "The search closes it", "gap in dB", _gap_db(results, "with search", 16, gamma=1.26), 0.15
    )
    gaps = [_gap_db(results, "unfolded", layers, gamma=1.5) for layers in _LAYERS[1:]]
    yield below("At a ratio of 1.5, four layers leave little", "gap in dB", gaps, 0.5)


def fig9(bench: Bench) -> Iterator[Check]:
    """The Es/N0 for a BER of 1e-3 against the clipping ratio"""
    figure, axes = canvas.panels(2, 5, 4.2)
    for panel, part, name, least_db in zip(
        axes, "ab", ("256-QAM", "64-QAM"), (3.5, 2.5), strict=True
    ):
        results = bench.simulate(part)
        ratios_db = np.unique(results["ibo_db"])
        for layers in _LAYERS:
            needed = np.array(
                [_needed_db(results, "unfolded", layers, ibo_db=x) for x in ratios_db]
            )
            panel.plot(ratios_db, needed, "o-", markersize=4, label=f"{layers} layers")
        unclipped = _needed_db(results, "unclipped", ibo_db=ratios_db[0])
        panel.axhline(unclipped, color="black", linewidth=0.9, label="Unclipped")
        panel.set(xlabel="Clipping ratio (dB)", ylabel="Es/N0 for a BER of 1e-3 (dB)", title=name)
        panel.grid(alpha=0.3)
        claim = f"From a ratio of {least_db} dB, 16 layers lose under 1 dB with {name}"
        yield below(claim, "gap in dB", needed[ratios_db >= least_db] - unclipped, 1)
    axes[0].legend()
    figure.suptitle("Fig. 9")
    canvas.save(figure, bench.picture)


def fig10(bench: Bench) -> Iterator[Check]:
    """Other oversampling"""
    results = bench.simulate()

    def ratio(first: str, second: str, layers: int) -> Any:
        return np.divide(
            *(_last_ber(results, "unfolded", layers, case=case) for case in (first, second))
        )

    few = [ratio("J = 4, ratio 1.5", "J = 2, ratio 1.5", layers) for layers in (2, 4)]
    yield below("J = 4 does better than J = 2 with few layers", "BER ratio", few, 1)
    yield above(
        "J = 1 has a high floor at the same peak power",
        "BER ratio",
        ratio("J = 1, ratio 2", "J = 2, ratio 1.58", 16),
        10,
    )


def fig11(bench: Bench) -> Iterator[Check]:
    """16, 32 and 64 modes"""
    results = bench.simulate()
    for modes, level, distance_m, radius_m in (
        (16, 22.39, 40, 0.271),
        (32, 18.81, 40, 0.413),
        (64, 20.08, 15, 0.36),
    ):
        rows = results.where(case=f"N = {modes}")
        best = oam.best_radius_m(modes, distance_m, 157e9)
        yield near(f"The radius with the most capacity, {modes} modes", radius_m, best, 0.002, "m")
        yield near(
            "Es/N0 for a BER of 1e-3, unclipped", level, _needed_db(rows, "unclipped"), 0.1, "dB"
        )
        yield below(
            "8 layers do as well as with 8 modes", "gap in dB", _gap_db(rows, "unfolded", 8), 1.1
        )


def fig12(bench: Bench) -> Iterator[Check]:
    """Misaligned arrays"""
    results = bench.simulate()
    for gamma, most in ((1.5, 0.5), (1.78, 0.25)):
        aligned = _needed_db(results, "unfolded", 16, gamma=gamma, case="Aligned")
        for case in ("SIR 10 dB", "SIR 6 dB"):
            loss = _needed_db(results, "unfolded", 16, gamma=gamma, case=case) - aligned
            yield below(f"{case} costs little at a ratio of {gamma}", "dB", loss, most)
