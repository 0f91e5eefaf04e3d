# SPDX-License-Identifier: GPL-3.0-or-later
"""HOC, EP and the coded links in scenarios."""

import numpy as np
import pytest
from gnuradio.declip import sim, theory

from support.tables import reference_rows

SIX_CARRIERS = {
    "waveform": {"fft_len": 64, "carriers": [[-3, 2]], "constellation": "64qam"},
    "channel": {"fading": "rayleigh", "paths": 64, "symbols_per_fade": 10000},
}
WIDE = {
    "waveform": {"fft_len": 4096, "carriers": 2048, "constellation": "64qam"},
    "amplifier": {"ibo_db": 0},
}
CODED = WIDE | {"code": {"info_bits": 8192, "coded_bits": 12288}, "stop": {"bits": 1e5}}


@pytest.mark.parametrize("table", ["hoc_ber_vs_ebn0.csv", "hoc_ber_vs_ibo.csv"])
def test_every_row_of_the_hoc_tables(table):
    receivers = {
        "zf": {"kind": "none"},
        "cnc10": {"kind": "cnc", "iterations": [10]},
        "hoc3": {"kind": "hoc", "order": 3},
        "hoc5": {"kind": "hoc"},
        "lc_hoc5": {"kind": "lc-hoc"},
    }
    fades = 12
    for row in reference_rows(table):
        results = sim.simulate(
            SIX_CARRIERS
            | {
                "amplifier": {"model": "rapp", "smoothness": 10, "ibo_db": row["ibo_db"]},
                "sweep": {"ebn0_db": [row["ebn0_db"]]},
                "receivers": [{"name": name, **keys} for name, keys in receivers.items()],
                "stop": {"bits": fades * 36e4},
            }
        )
        # The channels that are drawn decide the error, here and in the table.
        ours = (results["ber_high"] - results["ber_low"]) / (2 * 1.96)
        error = np.hypot(ours, row["hoc5_standard_error"])
        expected = np.array([row[name] for name in receivers])
        assert np.all(np.abs(results["ber"] - expected) < 3.5 * error + 0.05 * expected), row


def test_hoc_gives_cnc_a_better_start():
    results = sim.simulate(
        {
            "waveform": SIX_CARRIERS["waveform"],
            "amplifier": {"model": "rapp", "smoothness": 10, "ibo_db": -4},
            "receivers": [
                {"kind": "cnc", "iterations": [10]},
                {"kind": "cnc", "iterations": [10], "name": "led", "first_decisions": "lc-hoc"},
            ],
            "stop": {"bits": 1e6},
        }
    )
    assert results["ber"][1] < results["ber"][0] / 5


@pytest.mark.parametrize("noise", ["known", "estimated"])
def test_ep_goes_below_the_undistorted_rate(noise):
    receivers = [{"kind": "ep", "noise": noise, "iterations": [0, 12]}]
    results = sim.simulate(
        WIDE | {"receivers": receivers, "channel": {"ebn0_db": 14}, "stop": {"bits": 1e6}}
    )
    assert results["ber"][1] < 0.8 * theory.qam_ber(64, 14 + 7.78) < results["ber"][0] / 10


def test_only_the_loop_decodes_at_its_threshold():
    kinds = ["none", "cnc", "coded", "undistorted"]
    receivers = [{"kind": kind} for kind in kinds]
    results = sim.simulate(
        CODED | {"link": "coded-ofdm", "receivers": receivers, "channel": {"ebn0_db": 8.5}}
    )
    assert results["ser"].tolist() == [1, 1, 0, 0]
    assert results["ber"][0] > 0.02


def test_eps_llrs_decode_where_cncs_do_not():
    receivers = [{"kind": "none"}, {"kind": "ep"}]
    results = sim.simulate(
        CODED | {"link": "coded-ofdm", "receivers": receivers, "channel": {"ebn0_db": 9.5}}
    )
    assert results["ser"].tolist() == [1, 0]


def test_the_loop_works_behind_an_array():
    tables = {
        "link": "coded-mimo",
        "array": {"antennas": 16},
        "channel": {"propagation": "los", "ebn0_db": 8.75},
        "receivers": [{"kind": "mcnc"}, {"kind": "coded"}],
    }
    assert sim.simulate(CODED | tables)["ser"].tolist() == [1, 0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"receivers": [{"kind": "hoc"}]}, "would not fit"),
        ({"receivers": [{"kind": "cnc", "order": 3}]}, "needs first_decisions"),
        ({"receivers": [{"kind": "coded"}], "link": "coded-ofdm"}, "info_bits"),
        ({"receivers": [{"kind": "ep"}], "amplifier": {"ibo_db": 0, "rounds": 2}}, "rounds"),
    ],
)
def test_a_receiver_that_cannot_work_is_refused(tables, message):
    with pytest.raises(ValueError, match=message):
        sim.simulate(WIDE | tables)
