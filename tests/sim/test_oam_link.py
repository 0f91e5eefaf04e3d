# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates on Kamiya's link. The expected ones come from a separate NumPy simulation."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import sim

from support.paths import ROOT

RINGS = {"distance_m": 40, "radius_m": 0.265, "frequency_hz": 84.5e9}
UNCLIPPED_DB = {256: 20.88, 64: 15.03}


def tables(order, gamma, *receivers, bits=2e7, **channel):
    return {
        "link": "oam",
        "waveform": {"modes": 8, "constellation": f"{order}qam"},
        "amplifier": {"gamma": gamma},
        "channel": RINGS | channel,
        "receivers": list(receivers),
        "stop": {"bits": bits},
    }


def rates(*link, **options):
    return sim.simulate(tables(*link, **options))["ber"]


@pytest.mark.parametrize("order", UNCLIPPED_DB)
def test_the_unclipped_link_needs_the_known_level(order):
    assert rates(order, 1.5, {"kind": "undistorted"}, esn0_db=UNCLIPPED_DB[order]) == pytest.approx(
        1e-3, rel=0.03
    )


@pytest.mark.parametrize(
    ("order", "gamma", "floors"),
    [(256, 1.5, (3.1e-2, 1.05e-2)), (256, 2, (2.5e-3, 6.3e-4)), (64, 1.26, (2.5e-2, 6.2e-3))],
)
def test_conventional_cnc_has_the_known_floors(order, gamma, floors):
    np.testing.assert_allclose(
        rates(order, gamma, {"kind": "cnc", "iterations": [0, 7]}), floors, rtol=0.08
    )


@pytest.mark.parametrize(
    ("order", "gamma", "layers", "search", "gap_db"),
    [
        (256, 1.5, 16, False, 0.85),
        (256, 1.5, 16, True, 0.25),
        (64, 1.26, 16, False, 1.2),
        (64, 1.26, 16, True, 0.15),
        (256, 2, 4, False, 0.2),
    ],
)
def test_the_gap_to_the_unclipped_link(order, gamma, layers, search, gap_db):
    receiver = {"kind": "unfolded", "model": "shipped", "layers": layers, "search": search}
    assert rates(order, gamma, receiver, bits=6e7, esn0_db=UNCLIPPED_DB[order] + gap_db) < 1e-3


@pytest.mark.parametrize("sir_db", [10, 6])
def test_misalignment_costs_under_half_a_decibel(sir_db):
    receiver = {"kind": "unfolded", "model": "shipped"}
    assert rates(256, 1.5, receiver, bits=1e7, sir_db=sir_db, esn0_db=20.88 + 0.8 + 0.5) < 1e-3


def test_pilots_cost_little_and_an_unknown_tilt_costs_all():
    exact, pilots, aligned = (
        rates(
            64,
            2,
            {"kind": "undistorted"},
            bits=2e6,
            tilt_deg=0.1,
            esn0_db=15,
            knowledge=way,
            pilot_repeats=16,
        )
        for way in ("exact", "pilots", "aligned")
    )
    assert exact < pilots < 2 * exact < aligned / 20


def test_index_modulation_gains_from_cancellation():
    results = sim.simulate(ROOT / "examples/scenarios/index-modulation.toml").where(
        receiver="llr", esn0_db=24
    )
    assert results["ber"][-1] < results["ber"][0] / 3


@pytest.mark.parametrize(
    ("ties", "is_tied"),
    [
        (
            {"tie_beta": True},
            lambda model: np.allclose(model.beta * model.alpha[:, None], 1, atol=1e-5),
        ),
        ({"tie_thresholds": "shared"}, lambda model: not np.ptp(model.thresholds, 1).any()),
        (
            {"tie_thresholds": "symmetric"},
            lambda model: np.array_equal(model.thresholds, model.thresholds[:, ::-1]),
        ),
    ],
    ids=["beta", "shared", "symmetric"],
)
def test_tied_parameters_stay_tied(ties, is_tied):
    free = {"layers": 4, "steps": 150, "batch": 1024, "tie_thresholds": "free"}
    untied, tied = (
        sim.train(tables(64, 1.26) | {"training": each}) for each in (free, free | ties)
    )
    assert is_tied(tied.model)
    assert not is_tied(untied.model)
    first, *_, last = tied.first_batch_losses.values()
    assert first == tied.losses[0]
    assert last < 0.9 * first


def test_a_scenario_refuses_a_model_for_another_link(tmp_path):
    declip.save_unfolded(declip.load_unfolded("uca8-64qam-g1.5-l2"), tmp_path / "model.json")
    with pytest.raises(ValueError, match="model is for an order of 64"):
        rates(256, 1.5, {"kind": "unfolded", "model": str(tmp_path / "model.json")})
