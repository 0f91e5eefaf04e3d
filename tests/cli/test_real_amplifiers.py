# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits on each calibration pair from OpenDPD, and measures on its test pair."""

import numpy as np
import pytest
from gnuradio import declip

from support.command import report
from support.paths import shared
from support.signals import error_db


def fit(name, tmp_path):
    folder, model = shared(f"data/pa/{name}"), tmp_path / "model.json"
    captures = folder / "calibration_sent.csv", folder / "calibration_received.csv"
    assert report("fit", *captures, "--out", model)["warnings"] == []
    return folder, model


@pytest.mark.parametrize(
    ("name", "bits", "errors_before", "evm_before_db", "evm_after_db"),
    [("dpa_160mhz", 117_960, 1100, -31.3, -44), ("dpa_200mhz", 21_240, 0, -29.1, -38)],
)
def test_recovery(name, bits, errors_before, evm_before_db, evm_after_db, tmp_path):
    folder, model = fit(name, tmp_path)
    result = report(
        *("recover", folder / "test_received.csv", "--waveform", folder / "waveform.toml"),
        *("--amplifier", model, "--reference", folder / "test_sent.csv"),
    )
    assert result["bits"] == bits
    assert result["before"]["bit_errors"] == pytest.approx(errors_before, rel=0.1)
    assert result["before"]["evm_db"] == pytest.approx(evm_before_db, abs=0.5)
    assert result["after"]["bit_errors"] == 0
    assert result["after"]["evm_db"] <= evm_after_db
    assert result["warnings"] == []

    sent, received = (declip.read_capture(folder / f"test_{x}.csv") for x in ("sent", "received"))
    link = declip.load_waveform(folder / "waveform.toml"), declip.load_amplifier(model)
    in_counts = declip.recover(np.pad(1000j * received, (9, 0)), *link, reference=sent)
    assert in_counts.after.bit_errors == 0
    assert in_counts.after.evm_db <= evm_after_db
    assert (in_counts.gain_db, in_counts.phase_deg) == pytest.approx((60, 90), abs=0.5)


def test_the_model_of_a_doherty_amplifier_predicts_and_stays_bounded(tmp_path):
    folder, path = fit("apa_200mhz", tmp_path)
    sent, received = (
        np.loadtxt(folder / f"test_{side}.csv", delimiter=",", skiprows=1) @ [1, 1j]
        for side in ("sent", "received")
    )
    model = declip.load_amplifier(path)
    assert error_db(model(sent), received) <= -31.5
    for overdrive in (2, 10, 1000):
        assert np.abs(model(overdrive * sent)).max() < 4 * np.abs(received).max()
