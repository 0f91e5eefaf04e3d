# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from gnuradio import declip

from support import reference
from support.command import declip_command, is_picture, refusal, report
from support.paths import ROOT
from support.signals import AMPLIFIERS, centred_grid, error_db, noise, random_symbols

WAVEFORM = 'sample_rate = 1e6\nfft_len = 512\ncarriers = [[-100, 99]]\nconstellation = "64qam"\n'
RECOVER = ("--waveform", "waveform.toml", "--amplifier", "model.json")


def save_sigmf(name, samples, rate_hz=1e6, segments=()):
    samples.tofile(f"{name}.sigmf-data")
    fields = {"core:datatype": "cf32_le", "core:sample_rate": rate_hz, "core:version": "1.0.0"}
    metadata = {"global": fields, "captures": list(segments), "annotations": []}
    Path(f"{name}.sigmf-meta").write_text(json.dumps(metadata))


@pytest.fixture
def link(tmp_path, monkeypatch, rng):
    """A folder with the captures of a clipped link, its waveform and its model."""
    monkeypatch.chdir(tmp_path)
    grid, model = centred_grid(512, 200), declip.rapp(3.0, 4.0, gain=0.5)
    symbols = random_symbols(rng, grid, declip.qam(64), 40)
    sent = reference.Link(grid, model).to_time(symbols).ravel().astype(np.complex64)
    received = model(sent) + noise(rng, len(sent), 2e-5)
    sent.tofile("sent.cf32")
    received.tofile("received.cf32")
    (tmp_path / "waveform.toml").write_text(WAVEFORM)
    declip.save_amplifier(model, "model.json")
    return symbols, sent, received


@pytest.mark.parametrize("suffix", ["csv", "sigmf-meta", "cf32", "npy", "mat"])
def test_fit_and_then_recover_from_each_format(suffix, link):
    symbols, sent, received = link
    for name, samples in (("sent", sent), ("received", received)):
        np.savetxt(f"{name}.csv", np.c_[samples.real, samples.imag], delimiter=",")
        save_sigmf(name, samples)
        np.save(name, samples)
        scipy.io.savemat(f"{name}.mat", {"x": samples})
    fit = report("fit", f"sent.{suffix}", f"received.{suffix}", "--out", "model.json")
    assert (fit["model"], fit["delay"]) == ("rapp", 0)
    assert fit["nmse_db"] < -38

    outputs = ("--reference", f"sent.{suffix}", "--symbols-out", "soft.cf32")
    result = report("recover", f"received.{suffix}", *RECOVER, *outputs)
    assert result["before"]["bit_errors"] > 100
    assert result["after"]["bit_errors"] == 0
    soft = np.fromfile("soft.cf32", np.complex64)
    assert error_db(soft, symbols.ravel()) == pytest.approx(result["after"]["evm_db"], abs=0.01)


def test_both_signals_in_one_sheet(link):
    _, sent, received = link
    table = np.c_[sent.real, sent.imag, received.real, received.imag]
    np.savetxt("pa.csv", table, delimiter=",", header="Iin,Qin,Iout,Qout", comments="")
    fit = ("fit", "pa.csv", "pa.csv", "--out", "model.json", "--model", "rapp")
    assert refusal(*fit, "--sent-columns", "Iin,Qin").endswith("--received-columns")
    assert report(*fit, "--sent-columns", "1,2", "--received-columns", "3,4")["nmse_db"] < -38
    columns = ("--received-columns", "Iout,Qout", "--reference-columns", "Iin,Qin")
    result = report("recover", "pa.csv", *RECOVER, "--reference", "pa.csv", *columns)
    assert result["after"]["bit_errors"] == 0 < result["before"]["bit_errors"]


def test_a_model_with_memory_must_have_the_captures_rate(link):
    Path("waveform.toml").write_text(WAVEFORM.partition("\n")[2])
    declip.save_amplifier(AMPLIFIERS["gmp"], "model.json", sample_rate_hz=2e6)
    save_sigmf("received", link[2])
    assert "sample rates differ" in refusal("recover", "received.sigmf-meta", *RECOVER)


def test_the_text_reports_and_the_plots(link, tmp_path):
    np.pad(link[2], (300, 0)).tofile("late.cf32")
    fit = declip_command("fit", "sent.cf32", "late.cf32", "--out", "model.json", "--plot", "a.png")
    assert "--delay 300.000" in fit.stdout
    assert "held-out" in fit.stdout
    options = ("--delay", "300", "--reference", "sent.cf32", "--plot", "b.png")
    recovered = declip_command("recover", "late.cf32", *RECOVER, *options)
    assert recovered.stdout.splitlines()[-1].endswith(", 0 bit errors")
    assert fit.stderr == recovered.stderr == ""
    assert is_picture(tmp_path / "a.png")
    assert is_picture(tmp_path / "b.png")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("absent.csv", None, "No such file"),
        ("empty.cf32", b"", "empty"),
        ("cut.cf32", bytes(8001), "cut short"),
        ("picture.npy", b"\x89PNG\r\n\x1a\n" + bytes(99), "PNG image"),
        ("late_fault.csv", b"I,Q\n" + b"0.5,0.25\n" * 40_000 + b"0.5,oops\n", "line 40002"),
    ],
    ids=["missing", "empty", "cut short", "wrong kind", "late fault"],
)
def test_a_bad_capture_gets_one_message_and_nothing_is_lost(name, content, cause, link, tmp_path):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for command in (
        ("fit", "sent.cf32", name, "--out", "model.json"),
        ("recover", name, *RECOVER, "--symbols-out", "sent.cf32"),
    ):
        message = refusal(*command)
        assert name in message
        assert cause in message
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fit sent.cf32 received.cf32 --out sent.cf32", "already uses that file"),
        ("fit sent.cf32 received.cf32 --out nowhere/m.json", "nowhere does not exist"),
        ("fit sent.cf32 received.cf32 --out m.json --plot m.doc", "must end in .png"),
        ("fit sent.cf32 fast.sigmf-meta --out m.json --sample-rate-hz 1e6", "rates differ"),
        ("recover received.cf32 --waveform model.json --amplifier model.json", "not TOML"),
        ("recover received.cf32 --waveform waveform.toml --amplifier sent.cf32", "not JSON"),
        (
            f"recover fast.sigmf-meta {' '.join(RECOVER)}",
            "says 2000000 Hz and the waveform says 1000000 Hz",
        ),
        (f"recover received.cf32 {' '.join(RECOVER)} --iterations -1", "from 0 to 10000"),
    ],
)
def test_other_bad_input_gets_one_message(command, cause, link):
    save_sigmf("fast", link[2], 2e6)
    assert cause in refusal(*command.split())


def test_a_partial_last_symbol_gets_a_warning(link):
    link[2][:-12].tofile("received.cf32")
    done = declip_command("recover", "received.cf32", *RECOVER)
    assert (done.returncode, done.stdout.split()[0]) == (0, "39")
    assert "the last 500 samples" in done.stderr


def folder_content():
    return {path: path.read_bytes() for path in Path().iterdir()}


def test_a_capture_in_adc_counts_has_its_gain_reported(link):
    np.save("counts", np.round(2000 * link[2]))
    result = report("recover", "counts.npy", *RECOVER, "--reference", "sent.cf32")
    assert result["gain_db"] == pytest.approx(20 * np.log10(2000), abs=0.1)
    assert (result["after"]["bit_errors"], result["failure"]) == (0, None)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fit sent.cf32 gap.cf32 --model rapp --out model.json", "changes along the capture"),
        (f"recover gap.cf32 {' '.join(RECOVER)} --symbols-out received.cf32", "than chance"),
    ],
    ids=["fit", "recover"],
)
def test_a_result_that_cannot_be_trusted_is_written_only_on_request(command, cause, link):
    np.delete(link[2], np.s_[15_000:15_100]).tofile("gap.cf32")
    before, words = folder_content(), [*command.split(), "--plot", "plot.png"]
    done = declip_command(*words, "--json")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert cause in done.stderr
    assert cause in json.loads(done.stdout)["failure"]
    assert folder_content() == before

    assert declip_command(*words, "--keep").returncode == 1
    assert is_picture("plot.png")
    assert Path(words[-3]).read_bytes() != before[Path(words[-3])]


@pytest.mark.parametrize(
    "command",
    [
        "fit sent.cf32 received.cf32 --model rapp --out model.json",
        f"recover received.cf32 {' '.join(RECOVER)} --symbols-out sent.cf32",
        "train link.toml --out model.json",
    ],
    ids=lambda command: command.split()[0],
)
def test_no_output_changes_if_the_plot_cannot_be_written(command, link):
    scenario = (ROOT / "examples/scenarios/uca8-256qam.toml").read_text()
    Path("link.toml").write_text(scenario.replace("layers = 16", "layers = 2\nsteps = 100"))
    before = folder_content()
    Path("full.png").symlink_to("/dev/full")
    done = declip_command(*command.split(), "--plot", "full.png")
    assert done.returncode != 0
    assert "full.png: No space left" in done.stderr
    Path("full.png").unlink()
    assert folder_content() == before


def test_a_gap_that_sigmf_declares_gets_a_warning(link):
    indices = (0, 7000), (5120, 12_120), (10_240, 17_752)
    segments = [{"core:sample_start": at, "core:global_index": index} for at, index in indices]
    save_sigmf("gap", link[2], segments=segments)
    fit = "fit", "sent.cf32", "gap.sigmf-meta", "--model", "rapp", "--out", "other.json"
    for command in (fit, ("recover", "gap.sigmf-meta", *RECOVER)):
        done = declip_command(*command)
        assert done.returncode == 0
        assert done.stderr == (
            f"declip {command[0]}: warning: gap.sigmf-meta declares a gap of 512 samples at "
            "sample 10,240\n"
        )
    assert report(*fit, "--max-samples", 10_000)["warnings"] == []
