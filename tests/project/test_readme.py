# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the README's commands as they are printed, and holds its figures to what they print."""

import re
import subprocess

import pytest

from support.paths import ROOT, shared

TEXT = (ROOT / "README.md").read_text()
SECTIONS = {part.partition("\n")[0]: part for part in re.split(r"^#+ ", TEXT, flags=re.M)}


def commands(section):
    script = "".join(re.findall(r"^```sh\n(.*?)^```", SECTIONS[section], re.S | re.M))
    return re.split(r"(?<!\\)\n", script.strip())


def prose(section):
    return " ".join(SECTIONS[section].replace("**", "").split())


@pytest.fixture
def run(tmp_path):
    """Runs a line in a folder that looks like the checkout, and returns what it printed."""
    for name in ("run", "examples", "README.md"):
        (tmp_path / name).symlink_to(ROOT / name)

    def run(line, status=0):
        done = subprocess.run(["bash", "-c", line], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def test_every_section_with_commands_has_a_test():
    tested = {"gr-declip", "On a real amplifier", "On the air", "Before you transmit"}
    assert {name for name, text in SECTIONS.items() if "```sh" in text} == tested


def test_the_demo(run):
    demo, tests = commands("gr-declip")
    assert tests.startswith("./run pytest ")
    assert "With cancellation:    BER 0 " in run(demo)


def test_the_real_amplifier(run, tmp_path):
    clone, fit, recover = commands("On a real amplifier")
    (tmp_path / clone.rpartition("/")[2]).symlink_to(shared("data/pa/OpenDPD"))
    assert "warning" not in run(fit).lower()
    printed = run(recover)
    assert "warning" not in printed.lower()
    (bits,) = re.findall(r"([\d,]+) bits", printed)
    before, after = re.findall(r"EVM (\S+) dB, (\S+) bit errors", printed)
    # One uncancelled symbol lies on a decision boundary, to within a compiler's rounding.
    assert (before[1], after[1]) in (("2,549", "0"), ("2,548", "0"))
    claim = f"2,549 bit errors in {bits} to 0, and the EVM from {before[0]} dB to {after[0]} dB"
    assert claim in prose("On a real amplifier")


def test_on_the_air(run, tmp_path):
    transmit, receive = commands("On the air")
    run(transmit)
    assert "all damaged" in run(f"{receive} --method none", status=1)
    found = re.search(r"EVM (\S+) dB before cancellation and (\S+) dB after", run(receive))
    assert (tmp_path / "copy.md").read_text() == TEXT
    claimed = re.search(
        r"about (\S+) dB before cancellation and below (\S+) dB", prose("On the air")
    )
    assert float(found[1]) == pytest.approx(float(claimed[1]), abs=1)
    assert float(found[2]) < float(claimed[2])


def test_before_you_transmit(run, tmp_path):
    """All the papers take many minutes, so this draws one table."""
    simulate, reproduce = commands("Before you transmit")
    run(simulate)
    assert (tmp_path / "quickstart/results.csv").exists()
    assert " met" in run(reproduce.replace("reproduce", "reproduce sun-ochiai --figure table1"))
    assert list((tmp_path / "figures").rglob("*verdicts.csv"))
