# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's numbers, against theory and against independent simulations."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import sim, theory

from support.tables import reference_rows


def scenario(**tables):
    waveform = {"carriers": 256, "oversampling": 2, "constellation": "64qam"}
    return {"waveform": waveform, "receivers": [{"kind": "none"}], "stop": {"bits": 3e6}} | tables


def deviations(results, metric):
    return (results[metric + "_high"] - results[metric + "_low"]) / (2 * 1.96)


@pytest.mark.parametrize("table", ["ser_awgn.csv", "ser_rayleigh.csv"])
def test_every_row_of_the_tables(table):
    for row in reference_rows(table):
        fading = {"fading": "rayleigh", "paths": 4} if row["rayleigh_paths"] else {}
        waveform = {"carriers": row["carriers"], "oversampling": 2, "constellation": "64qam"}
        results = sim.simulate(
            scenario(
                waveform=waveform,
                amplifier={"gamma": row["gamma"]},
                channel={"snr_db": row["snr_db"], **fading},
                receivers=[
                    {"kind": "none"},
                    {"kind": "dar", "iterations": [1, 3, 10]},
                    {"kind": "cnc", "iterations": [1, 2, 3, 10]},
                ],
                stop={"bits": 3 * row["decisions"]},
            )
        )
        names = ["none", "dar1", "dar3", "dar10", "cnc1", "cnc2", "cnc3", "cnc10"]
        expected = np.array([row[name] for name in names])
        # Both runs are equally long. A burst that only one of them saw can be a tenth of a symbol.
        tolerance = 4 * np.sqrt(2) * deviations(results, "pam_ser")
        tolerance += 0.2 * row["carriers"] / row["decisions"] * (expected > 1e-5)
        assert np.all(np.abs(results["pam_ser"] - expected) < tolerance + 2e-6), (
            row,
            results["pam_ser"],
        )


@pytest.mark.parametrize("fading", ["none", "rayleigh"])
@pytest.mark.parametrize("level", ["snr_db", "ebn0_db"])
def test_the_undistorted_receiver_has_the_exact_rates(fading, level):
    results = sim.simulate(
        scenario(
            amplifier={"model": "saleh", "ibo_db": 3},
            channel={"fading": fading},
            receivers=[{"kind": "undistorted"}],
            sweep={level: [8, 14]},
        )
    )
    snr_db = results[level] + (10 * np.log10(6) if level == "ebn0_db" else 0)
    channel = fading.replace("none", "awgn")
    for metric, exact in (
        ("ber", theory.qam_ber),
        ("ser", theory.qam_ser),
        ("pam_ser", theory.pam_ser),
    ):
        assert np.all(
            abs(results[metric] - exact(64, snr_db, channel)) < 4 * deviations(results, metric)
        )


def test_the_two_noise_levels_refer_to_the_powers_that_they_name():
    limiter = {"ibo_db": -3}
    total, wanted = (
        sim.simulate(scenario(amplifier=limiter, channel=channel))["evm_db"].item()
        for channel in ({"snr_db": 10}, {"ebn0_db": 10 - 10 * np.log10(6)})
    )
    assert total == pytest.approx(-theory.sndr_db(-3, 10, 2), abs=0.04)
    assert wanted == pytest.approx(
        10 * np.log10(0.1 + 10 ** (-theory.sdr_db(-3, 2) / 10)), abs=0.04
    )


def test_receivers_see_the_same_data_and_noise_and_pilots_do_not_count():
    waveform = {"fft_len": 100, "carriers": 50, "constellation": "16qam"}
    waveform |= {"pilot_carriers": [-9, 9], "pilot_symbols": [1, -1]}
    receivers = [
        {"kind": "none"},
        {"kind": "dar", "iterations": 2},
        {"kind": "cnc", "iterations": 2},
    ]
    tables = scenario(waveform=waveform, amplifier={"ibo_db": 1}, channel={"snr_db": 18})
    results = sim.simulate(tables | {"receivers": receivers})
    assert len(set(results.where(iterations=0)["bit_errors"])) == 1
    assert set(results["bits"]) == set(results["blocks"] * 48 * 4)
    alone = sim.simulate(tables | {"receivers": [{"kind": "cnc", "iterations": [1]}]})
    assert alone == results.where(receiver="cnc", iterations=1)
    assert sim.simulate(tables | {"seed": 5}) != results.where(receiver="none")


def test_the_interval_covers_the_truth_though_errors_come_in_bursts():
    tables = scenario(channel={"fading": "rayleigh", "paths": 1, "snr_db": 20}, stop={"bits": 3e5})
    runs = [sim.simulate(tables | {"seed": seed}) for seed in range(100)]
    truth = theory.qam_ber(64, 20, "rayleigh")
    assert 88 <= sum(run["ber_low"] < truth < run["ber_high"] for run in runs) <= 99
    binomial = np.sqrt(truth / 3e5)
    assert sum(abs(run["ber"] - truth) < 1.96 * binomial for run in runs) < 40


def test_a_point_stops_at_its_errors_or_at_its_bits():
    results = sim.simulate(
        scenario(sweep={"snr_db": [10, 24, 60]}, stop={"errors": 500, "bits": 2e7})
    )
    easy, middling, clean = results["bits"]
    assert easy < middling < 2e7 <= clean < 2e7 + 1536
    assert 500 <= results["bit_errors"][1] < 1200
    assert (results["bit_errors"][2], results["ber_low"][2]) == (0, 0)
    assert results["ber_high"][2] == pytest.approx(3.69 / clean, rel=0.01)


def test_a_model_file_and_cases_and_dotted_axes(tmp_path):
    declip.save_amplifier(declip.rapp(2.0, 3.0), tmp_path / "pa.json")
    cases = [{"name": "small", "carriers": 16}, {"name": "=large", "waveform": {"carriers": 64}}]
    tables = scenario(
        cases=cases, sweep={"amplifier.ibo_db": np.array([1.0, 5.0])}, stop={"bits": 1e5}
    )
    from_file = sim.simulate(
        sim.Scenario(tables | {"amplifier": {"file": "pa.json"}}, tmp_path), tmp_path / "out"
    )
    assert from_file == sim.simulate(tables | {"amplifier": {"model": "rapp", "smoothness": 3}})
    assert from_file["case"].tolist() == ["small", "small", "=large", "=large"]
    assert from_file["symbols"][2] == 64 * from_file["blocks"][2]
    assert sim.load_results(tmp_path / "out") == from_file
    assert "\n'=large," in (tmp_path / "out/results.csv").read_text()
