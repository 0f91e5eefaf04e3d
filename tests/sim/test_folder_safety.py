# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's folder never passes cut-off results for whole ones, and never costs the user a file."""

import errno
import json
import os
import shutil

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import sim
from gnuradio.declip.sim import _plot

from support.paths import ROOT

STORED = ROOT / "tests/formats/run-1"
SCENARIO = STORED / "scenario.toml"
TABLE = (STORED / "results.csv").read_bytes()


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(STORED, tmp_path / "out")


@pytest.fixture(scope="module")
def todays_run(tmp_path_factory):
    sim.simulate(SCENARIO, folder := tmp_path_factory.mktemp("run"))
    return folder


def test_a_table_that_is_cut_at_any_byte_is_refused(todays_run, tmp_path):
    out = shutil.copytree(todays_run, tmp_path / "out")
    table = (out / "results.csv").read_bytes()
    assert json.loads((out / "run.json").read_text())["rows"] == table.count(b"\n") - 1
    for length in range(len(table) - 1):
        (out / "results.csv").write_bytes(table[:length])
        with pytest.raises(ValueError, match=r"cut short|is empty|needs a header line and a row"):
            sim.load_results(out)
    (out / "results.csv").write_bytes(table[:-1])
    assert sim.load_results(out) == sim.load_results(todays_run)


@pytest.mark.parametrize("rows", [1, 3, 8])
def test_a_released_run_that_is_cut_at_a_line_end_is_refused_and_left_alone(rows, out):
    (out / "results.csv").write_bytes(b"".join(TABLE.splitlines(keepends=True)[: 1 + rows]))
    before = contents(out)
    for read in (sim.load_results, lambda out: sim.simulate(SCENARIO, out)):
        with pytest.raises(ValueError, match=f"results.csv: is cut short: it has {rows} of .* 9"):
            read(out)
    assert contents(out) == before
    chosen = (out / "results.csv").rename(out / "chosen.csv")
    assert len(sim.load_results(chosen)["ber"]) == rows


def test_a_number_that_a_spreadsheet_has_put_last_cannot_be_cut_unseen(out):
    rows = [line.split(",") for line in TABLE.decode().splitlines()]
    table = "".join(",".join([row[-1], *row[:-1]]) + "\r\n" for row in rows).encode()
    (out / "results.csv").write_bytes(table)
    assert sim.load_results(out)["evm_db"][-1] == float(rows[-1][-2])
    (out / "results.csv").write_bytes(table[:-3])
    with pytest.raises(ValueError, match="cut short in its last evm_db"):
        sim.load_results(out)


@pytest.mark.parametrize("name", ["run.json", "scenario.toml", "results.png", "progress.json"])
def test_a_read_only_output_stops_a_run_before_it_starts(name, out, tmp_path):
    (tmp_path / "new.toml").write_text('title = "New"\n' + SCENARIO.read_text())
    (out / "results.csv").unlink()
    (out / name).touch()
    (out / name).chmod(0o444)
    before = contents(out)
    with pytest.raises(PermissionError, match=f"read-only.*{name}"):
        sim.simulate(tmp_path / "new.toml", out, progress=pytest.fail)
    assert contents(out) == before


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("name", ["link.toml", "model.json", "channel.npy"])
def test_no_output_replaces_a_file_that_the_scenario_reads(name, link, tmp_path):
    declip.save_amplifier(declip.soft_limiter(3), tmp_path / "model.json")
    np.save(tmp_path / "channel.npy", np.ones((2, 16), complex))
    (tmp_path / "link.toml").write_text(
        """
        link = "mimo"
        waveform = { fft_len = 32, carriers = 16, constellation = "16qam" }
        amplifier = { file = "model.json" }
        array = { antennas = 2 }
        channel = { file = "channel.npy" }
        receivers = [{ kind = "none" }]
        """
    )
    scenario, out = sim.load_scenario(tmp_path / "link.toml"), tmp_path / "out"

    def interrupt(done, expected):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sim.simulate(scenario, out, progress=interrupt)
    link(tmp_path / name, out / "results.png")
    before = contents(out)
    with pytest.raises(ValueError, match=f"results.png: .*already uses that file, as .*{name}"):
        sim.simulate(scenario, out, progress=interrupt)
    assert contents(out) == before


def test_a_scenario_may_lie_in_its_own_folder(out):
    (scenario := out / "scenario.toml").chmod(0o444)
    inode = scenario.stat().st_ino
    assert sim.simulate(scenario, out) == sim.load_results(STORED)
    assert scenario.stat().st_ino == inode


def test_results_wait_for_their_plot_and_are_not_simulated_twice(todays_run, tmp_path, monkeypatch):
    def fill_the_disk(*arguments):
        raise OSError(errno.ENOSPC, "No space left")

    with monkeypatch.context() as patch:
        patch.setattr(_plot, "plot_results", fill_the_disk)
        with pytest.raises(OSError, match="No space left"):
            sim.simulate(SCENARIO, tmp_path)
    assert set(contents(tmp_path)) == {"run.json", "scenario.toml", "progress.json"}
    left = []
    sim.simulate(SCENARIO, tmp_path, progress=lambda done, total: left.append(total - done))
    assert left == [0]
    assert contents(tmp_path) == contents(todays_run)
