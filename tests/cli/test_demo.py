# SPDX-License-Identifier: GPL-3.0-or-later
import re

import pytest

from support.command import declip_command, is_picture


def test_the_demo_needs_nothing_and_shows_the_gain(tmp_path):
    done = declip_command("demo", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    without, cancelled = map(float, re.findall(r"BER (\S+)", done.stdout))
    # Gaussian distortion 17.3 dB down would give 3.1e-2 with Gray-labelled 64-QAM.
    assert without == pytest.approx(0.035, rel=0.2)
    assert cancelled < 1e-5
    assert float(re.search(r"([\d.]+) MS/s", done.stdout)[1]) > 0
    assert is_picture(tmp_path / "declip-demo.png")


def test_its_snr_is_that_of_the_occupied_band(tmp_path):
    done = declip_command("demo", "--ibo-db", 30, "--snr-db", 20, cwd=tmp_path)
    # The exact BER of Gray-labelled 64-QAM at this SNR.
    assert float(re.search(r"BER (\S+)", done.stdout)[1]) == pytest.approx(8.486e-3, rel=0.05)


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    (tmp_path / "matplotlib.py").write_text("raise ModuleNotFoundError(name='matplotlib')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    done = declip_command("demo", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (
        1,
        "declip demo: install the Python package matplotlib\n",
    )
