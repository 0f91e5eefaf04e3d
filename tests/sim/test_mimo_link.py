# SPDX-License-Identifier: GPL-3.0-or-later
"""The array's link, against the rates that Wachowiak and Kryszkiewicz published."""

import numpy as np
import pytest
from gnuradio.declip import mimo, sim

from support.tables import reference_rows

COUNTS = [0, 1, 2, 3, 5, 8]
TWO_USERS = {"distance_m": [100, 316], "azimuth_deg": [-30, 30]}
CHANNELS = {
    ("los", 0, 1): {},
    ("los", 0.2, 1): {"csi_error": 0.2},
    ("rayleigh", 0, 1): {"propagation": "rayleigh"},
    ("los_two_users", 0, 1): TWO_USERS,
    ("los_two_users", 0, 2): TWO_USERS | {"user": 2},
}


def simulate(channel, receivers, ebn0_db, symbols, **tables):
    scenario = {
        "link": "mimo",
        "waveform": {
            "fft_len": 4096,
            "carriers": [[-1024, -1], [1, 1024]],
            "constellation": "64qam",
        },
        "amplifier": {"ibo_db": 0},
        "array": {"antennas": 64},
        "channel": channel,
        "receivers": [{"kind": "undistorted"}, *receivers],
        "sweep": {"ebn0_db": ebn0_db},
        "stop": {"bits": symbols * 12288},
    }
    return sim.simulate(scenario | tables)


@pytest.mark.parametrize("case", CHANNELS, ids=str)
def test_the_published_rates(case):
    rows = reference_rows("mcnc_published_ber.csv")
    rows = [row for row in rows if (row["channel"], row["csi_error"], row["user"]) == case]
    kinds = dict.fromkeys(row["receiver"] for row in rows)
    receivers = [{"kind": kind, "iterations": COUNTS} for kind in kinds]
    results = simulate(CHANNELS[case], receivers, [10, 12, 14, 15, 16, 18], 100)
    assert len(rows) == 6 * len(kinds)
    for row in rows:
        point = results.where(ebn0_db=row["ebn0_db"])
        for receiver, columns in (
            ("undistorted", ["no_distortion"]),
            (row["receiver"], [f"it{n}" for n in COUNTS]),
        ):
            found, expected = point.where(receiver=receiver), np.array([row[c] for c in columns])
            # Twice the 95% interval, and the table's own error.
            low, high = (2 * found[end] - found["ber"] for end in ("ber_low", "ber_high"))
            factor = np.where((expected < 1e-2) & (receiver == "cnc"), 2, 1.03)
            assert np.all((low / factor <= expected) & (expected <= high * factor)), (
                row,
                found["ber"],
            )


@pytest.mark.parametrize("propagation", ["uma-los", "uma-nlos"])
def test_in_the_macrocell_mcnc_reaches_the_undistorted_curve_and_cnc_does_not(propagation):
    receivers = [{"kind": kind, "iterations": [8]} for kind in ("mcnc", "cnc")]
    results = simulate({"propagation": propagation}, receivers, [15, 16], 100)
    undistorted, mcnc, cnc = results["ber"].reshape(2, 3).T
    assert np.all(mcnc < 1.25 * undistorted)
    assert np.all(cnc > 5 * undistorted)


@pytest.mark.parametrize(
    "channel",
    [
        {},
        {"csi_error": 0.05},
        TWO_USERS,
        *({"propagation": p} for p in ("two-path", "uma-los", "uma-nlos")),
    ],
    ids=str,
)
def test_grouping_costs_under_15_per_cent(channel):
    receivers = [{"kind": "mcnc", "name": str(exact), "exact": exact} for exact in (False, True)]
    results = simulate(channel, receivers, [16], 100)
    grouped, exact = (results.where(receiver=name)["ber"] for name in ("False", "True"))
    np.testing.assert_allclose(grouped, exact, rtol=0.15)


def test_a_channel_file_is_used_and_a_changed_one_is_another_scenario(tmp_path):
    small = {
        "waveform": {"fft_len": 128, "carriers": 64, "constellation": "16qam"},
        "array": {"antennas": 4},
    }
    np.save(tmp_path / "h.npy", np.ones((64, 4, 3), complex))
    scenario = {"link": "mimo", **small, "channel": {"file": "h.npy", "ebn0_db": 6}}
    scenario |= {"receivers": [{"kind": "none"}], "stop": {"bits": 3e5}}
    results = sim.simulate(sim.Scenario(scenario, tmp_path), tmp_path / "out")
    assert results["ber"] == pytest.approx(0.02787, rel=0.05)  # 16-QAM in AWGN.
    np.save(tmp_path / "h.npy", mimo.rayleigh_channel(4, 64))
    with pytest.raises(ValueError, match="another scenario, which differs in channel"):
        sim.simulate(sim.Scenario(scenario, tmp_path), tmp_path / "out")


@pytest.mark.parametrize(
    "array", [{"geometry": "circular"}, {"geometry": "rectangular", "rows": 4}]
)
def test_zero_forcing_leaves_no_interference(array):
    tables = {
        "array": {"antennas": 16, "precoder": "zero-forcing", **array},
        "amplifier": {"ibo_db": 40},
    }
    assert simulate(TWO_USERS, [{"kind": "none"}], [200], 2, **tables)["evm_db"].max() < -90
