# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenario files, and the folder of a run."""

import json
import shutil

import pytest
from gnuradio import declip
from gnuradio.declip import sim

from support.command import declip_command, is_picture, refusal
from support.paths import ROOT

STORED = ROOT / "tests/formats/run-1"
SCENARIO = (STORED / "scenario.toml").read_text()


@pytest.fixture
def path(tmp_path):
    (tmp_path / "link.toml").write_text(SCENARIO)
    return tmp_path / "link.toml"


def test_the_command_writes_the_results_a_plot_and_what_made_them(path, tmp_path):
    done = declip_command("simulate", path, "--out", tmp_path / "new/out")
    assert done.returncode == 0
    assert "Wrote 9 rows" in done.stdout
    out = tmp_path / "new/out"
    assert sim.load_results(out / "results.csv") == sim.simulate(path)
    assert is_picture(out / "results.png")
    assert (out / "scenario.toml").read_text() == SCENARIO
    run = json.loads((out / "run.json").read_text())
    assert (run["seed"], run["gr_declip"]) == (7, declip.__version__)
    assert sim.simulate(run["scenario"]) == sim.load_results(out)


def test_a_run_of_version_1_still_opens(tmp_path):
    shutil.copytree(STORED, tmp_path / "run")
    results = sim.simulate(STORED / "scenario.toml", tmp_path / "run")
    assert results == sim.load_results(STORED)
    assert results.where(snr_db=14, iterations=0)["ber"] == pytest.approx(0.03, rel=0.3)


@pytest.mark.parametrize(
    "saved", [{"encoding": "utf-8-sig"}, {"encoding": "utf-16", "newline": "\r\n"}]
)
def test_files_may_have_any_encoding(saved, path, tmp_path):
    path.write_text(SCENARIO, **saved)
    assert sim.load_scenario(path).settings == sim.load_scenario(STORED / "scenario.toml").settings
    european = (STORED / "results.csv").read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "results.csv").write_text(european, **saved)
    assert sim.load_results(tmp_path) == sim.load_results(STORED)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[amplifier]", "[amplifer]", "'amplifer'; the nearest is 'amplifier'"),
        ("ibo_db", "ibo_bd", "'amplifier.ibo_bd'; the nearest is 'ibo_db'"),
        ("iterations", "iteratons", r"'receivers\[0\].iteratons'; the nearest is 'iterations'"),
        ("snr_db", "snr", "'sweep.snr'; the nearest is 'snr_db'"),
        ("errors", "erors", "'stop.erors'; the nearest is 'errors'"),
        ("step", "stepp", "the nearest is 'step'"),
        ('"cnc"', '"cnn"', "kind is 'cnn'; it must be one of"),
        ("step = 4", "step = -4", "sweep.snr_db.step is -4"),
        ("step = 4", "step = 1e-9", "sweep.snr_db.step is 1e-09"),
        ("[sweep]", "[sweep]\nebn0_db = [3]", "both snr_db and ebn0_db"),
        ("[sweep]", "[sweep]\nibo_db = [3, 1000]", "ibo_db is 1000"),
        ("[sweep]", "[sweep]\npaths = [2]", 'needs fading = "rayleigh"'),
        ("[sweep]", '[[receivers]]\nkind = "cnc"\n[sweep]', "two receivers are named 'cnc'"),
        ("seed = 7", "version = 2", "newer gr-declip"),
        ("seed = 7", "channel = 3", "channel is 3; it must be a table"),
    ],
)
def test_a_mistake_gets_the_file_the_key_and_the_cure(old, new, cause, path):
    path.write_text(SCENARIO.replace(old, new))
    with pytest.raises(ValueError, match=f"link.toml: .*{cause}"):
        sim.load_scenario(path)


def test_another_scenarios_folder_is_refused_and_left_alone(path, tmp_path):
    out = shutil.copytree(STORED, tmp_path / "out")
    before = {file: file.read_bytes() for file in out.iterdir()}
    path.write_text(SCENARIO.replace("seed = 7", "seed = 8"))
    assert "another scenario, which differs in seed" in refusal("simulate", path, "--out", out)
    assert {file: file.read_bytes() for file in out.iterdir()} == before

    (out / "run.json").unlink()
    assert "results.csv of unknown origin" in refusal("simulate", path, "--out", out)


def test_a_new_title_or_comment_is_the_same_scenario(path, tmp_path):
    out = shutil.copytree(STORED, tmp_path / "out")
    path.write_text('# A note.\ntitle = "Costs $1 or $2"\n' + SCENARIO)
    assert sim.simulate(path, out) == sim.load_results(STORED)


def test_two_runs_cannot_share_a_folder(path, tmp_path):
    def intrude(done, expected):
        sim.simulate(path, tmp_path / "out")

    with pytest.raises(ValueError, match="another run is using this folder"):
        sim.simulate(path, tmp_path / "out", progress=intrude)


def test_the_quickstart_shows_progress_and_reaches_the_bound(tmp_path):
    done = declip_command(
        "simulate", ROOT / "examples/scenarios/quickstart.toml", "--out", tmp_path
    )
    assert " left" in done.stderr
    row = sim.load_results(tmp_path).where(receiver="cnc", iterations=8, snr_db=24)
    assert row["ber"] == pytest.approx(declip.theory.fd_bound(64, 2, 24, metric="ber"), rel=0.15)


def test_thousands_separators_in_counts_are_not_decimal_marks(tmp_path):
    header = "receiver;bits;bit_errors;ber;format_version"
    (tmp_path / "results.csv").write_text(f"{header}\ncnc;1.024.000;1,024;0,001;1\n")
    results = sim.load_results(tmp_path)
    assert (results["bits"], results["bit_errors"], results["ber"]) == (1_024_000, 1024, 0.001)


def test_a_spreadsheets_own_spaces_and_minus_signs_are_read(tmp_path):
    row = "cnc;1\N{NARROW NO-BREAK SPACE}024;\N{MINUS SIGN}8,5;1"
    (tmp_path / "results.csv").write_text(f"receiver;bits;evm_db;format_version\n{row}\n", "utf-8")
    results = sim.load_results(tmp_path)
    assert (results["bits"], results["evm_db"]) == (1024, -8.5)


def test_a_key_is_swept_or_set_by_a_case_but_not_both(path):
    settings = sim.load_scenario(path).settings
    cases = [{"name": "a", "amplifier.ibo_db": 3}]
    with pytest.raises(ValueError, match="ibo_db, which is also swept"):
        sim.Scenario(settings | {"cases": cases, "sweep": {"ibo_db": [1, 2]}})


def test_names_stay_text_in_the_table_and_along_an_axis(path, tmp_path):
    names = ["=1+1", r"$\nosuch$"]
    changes = {"cases": [{"name": name} for name in names], "plot": {"x": "case"}}
    results = sim.simulate(sim.load_scenario(path).settings | changes, out=tmp_path / "out")
    assert is_picture(tmp_path / "out/results.png")
    assert "\n'=1+1," in (tmp_path / "out/results.csv").read_text()
    assert set(results["case"]) == set(sim.load_results(tmp_path / "out")["case"]) == set(names)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("ber_low", "low", "lost its column ber_low"), ("cnc", '"' + "x" * 200_000, "damaged")],
    ids=["a column", "a quote"],
)
def test_edited_results_are_refused(old, new, cause, path, tmp_path):
    sim.simulate(path, out=tmp_path / "out")
    table = tmp_path / "out/results.csv"
    table.write_text(table.read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=cause):
        sim.simulate(path, out=tmp_path / "out")


def test_results_with_a_title_and_remarks_are_read(tmp_path):
    header, *rows = (STORED / "results.csv").read_text().splitlines()
    lines = ["Run of Monday", header + ",Remarks,", *(row + ",fine," for row in rows)]
    (tmp_path / "results.csv").write_text("\n".join(lines))
    edited, stored = sim.load_results(tmp_path), sim.load_results(STORED)
    assert list(edited) == [*stored, "Remarks"]
    assert edited["ber"].tolist() == stored["ber"].tolist()
