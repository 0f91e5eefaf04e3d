# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules for output files, which hold for every command. A new command joins `JOBS`."""

import os
import shutil
import signal
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from gnuradio import declip, gr
from gnuradio.declip.cli import _main

from support import air, reference
from support.paths import ROOT
from support.signals import centred_grid, noise, random_symbols

TRAINING = """
link = "oam"
waveform = { modes = 8, oversampling = 2, constellation = "16qam" }
amplifier = { file = "limiter.json" }
channel = { esn0_db = 20 }
training = { layers = 2, steps = 200 }
receivers = [{ kind = "cnc" }]
"""


@dataclass
class Job:
    """A command line, every file that it reads, and the files that it writes at its end."""

    line: str
    inputs: str
    outputs: str

    @property
    def command(self):
        return self.line.split()[0]


JOBS = [
    Job("demo --iterations 0 --plot new.png", "", "new.png"),
    Job(
        "fit sent.cf32 received.cf32 --model rapp --out new.json --plot new.png",
        "sent.cf32 received.cf32",
        "new.json new.png",
    ),
    Job(
        "recover received.cf32 --waveform waveform.toml --amplifier rapp.json "
        "--reference sent.cf32 --symbols-out new.cf32 --plot new.png",
        "received.cf32 waveform.toml rapp.json sent.cf32",
        "new.cf32 new.png",
    ),
    Job(
        "train training.toml --out new.json", "training.toml limiter.json", "new.json new-loss.png"
    ),
    Job("simulate run/scenario.toml --out run", "run/scenario.toml", "run/results.png"),
    Job(
        "reproduce basar --figure fig2 --out .",
        "",
        "basar/fig2.png basar/fig2-verdicts.csv",
    ),
    Job(
        "transmit file --link modelled.toml --out new.sigmf-meta",
        "file modelled.toml rapp.json",
        "new.sigmf-meta new.sigmf-data",
    ),
    Job(
        "receive air.sigmf-meta --link learned.toml --out new --amplifier-out new.json",
        "air.sigmf-meta air.sigmf-data learned.toml",
        "new new.json",
    ),
    Job("receive air.sigmf-meta --link modelled.toml --out new", "rapp.json", "new"),
]
every_job = pytest.mark.parametrize("job", JOBS, ids=lambda job: job.command)
# The demo takes seconds to reach its one output, and test_demo.py runs it that far.
every_quick_job = pytest.mark.parametrize("job", JOBS[1:], ids=lambda job: job.command)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("inputs"), np.random.default_rng(1)
    grid, model = centred_grid(256, 100), declip.rapp(4.0, 2.0)
    symbols = random_symbols(rng, grid, declip.qam(16), 40)
    sent = reference.Link(grid, model).to_time(symbols).ravel().astype(np.complex64)
    sent.tofile(folder / "sent.cf32")
    (model(sent) + noise(rng, len(sent), 1e-5)).tofile(folder / "received.cf32")
    declip.save_amplifier(model, folder / "rapp.json")
    declip.save_amplifier(declip.soft_limiter(3.0), folder / "limiter.json")
    learned = (air.LINKS / "learned_amplifier.toml").read_text()
    for name, text in {
        "waveform.toml": 'fft_len = 256\ncarriers = [[-50, 49]]\nconstellation = "16qam"\n',
        "training.toml": TRAINING,
        "learned.toml": learned,
        "modelled.toml": learned.replace('"learn"', '"rapp.json"'),
    }.items():
        (folder / name).write_text(text)
    (folder / "file").write_bytes(rng.bytes(8000))
    link, recording = folder / "learned.toml", folder / "air.sigmf-meta"
    assert run(f"transmit {folder / 'file'} --link {link} --out {recording}") == 0
    samples = np.fromfile(data := folder / "air.sigmf-data", np.complex64)
    air.rapp(samples, 4).astype(np.complex64).tofile(data)
    shutil.copytree(ROOT / "tests/formats/run-1", folder / "run")
    # Running it again brings the folder up to date, so that the plot is all that is left to write.
    assert run(f"simulate {folder / 'run/scenario.toml'} --out {folder / 'run'}") == 0
    (folder / "basar").mkdir()
    return folder


@pytest.fixture(autouse=True)
def _among_the_inputs(inputs, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "job"))


def run(line):
    """Run a command in this process, which saves a second of imports each time."""
    level = gr.logging().default_level()
    try:
        return _main.main(line.split())
    finally:
        gr.logging().set_default_level(level)


def write_old_outputs(job):
    for name in job.outputs.split():
        Path(name).unlink(missing_ok=True)
        Path(name).write_text("old")
    return [Path(name) for name in job.outputs.split()]


def contents():
    """Every file, the hidden ones too."""
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(job, cause, capsys):
    before = contents()
    assert run(job.line) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert contents() == before


def test_every_command_that_writes_is_listed():
    assert {job.command for job in JOBS} | {"calibrate", "doctor"} == set(_main._COMMANDS)


@every_quick_job
def test_a_job_that_succeeds_replaces_its_outputs_and_nothing_else(job):
    outputs, before = write_old_outputs(job), contents()
    assert run(job.line) == 0
    assert {path for path, data in contents().items() if before.get(path) != data} == set(outputs)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("job", [job for job in JOBS if job.inputs], ids=lambda job: job.command)
def test_no_output_replaces_an_input(job, link, capsys):
    for name in job.inputs.split():
        for index in range(len(job.outputs.split())):
            (output := write_old_outputs(job)[index]).unlink()
            link(Path(name).absolute(), output)
            assert_refused(job, "already uses that file", capsys)


@every_job
def test_no_output_replaces_a_read_only_file(job, capsys):
    for index in range(len(job.outputs.split())):
        write_old_outputs(job)[index].chmod(0o444)
        assert_refused(job, "is read-only", capsys)


@pytest.mark.parametrize(
    "job", [job for job in JOBS if " " in job.outputs], ids=lambda job: job.command
)
def test_a_full_disk_under_one_output_changes_none(job, capsys):
    for index in range(len(job.outputs.split())):
        (output := write_old_outputs(job)[index]).unlink()
        output.symlink_to("/dev/full")
        assert_refused(job, "No space left", capsys)


@every_quick_job
def test_sigterm_while_the_last_output_is_written_leaves_no_trace(job, monkeypatch):
    def terminate_at_the_last(descriptor):
        left.pop()
        if not left:
            signal.raise_signal(signal.SIGTERM)

    left, before = write_old_outputs(job), contents()
    monkeypatch.setattr(os, "fsync", terminate_at_the_last)
    assert run(job.line) == 128 + signal.SIGTERM
    assert contents() == before


@pytest.mark.parametrize("cause", ["already uses that file", "is read-only", "No space left"])
def test_calibrate_keeps_the_same_rules(cause, virtual_radio):
    """It opens a device, so it runs in a process that has no network."""
    job = Job(
        "calibrate --link modelled.toml --sent a.sigmf-meta --received b.sigmf-meta "
        "--frequency-hz 915e6 --gain-db 0 --samples 4096",
        "modelled.toml rapp.json",
        "a.sigmf-meta a.sigmf-data b.sigmf-meta b.sigmf-data",
    )
    last = write_old_outputs(job)[-1]
    if cause == "is read-only":
        last.chmod(0o444)
    else:
        last.unlink()
        last.symlink_to("/dev/full" if cause == "No space left" else "rapp.json")
    before = contents()
    done = virtual_radio.run("declip", *job.line.split(), "--radio", virtual_radio.address("soapy"))
    assert done.returncode == 2, done.stderr
    assert cause in done.stderr
    assert contents() == before
