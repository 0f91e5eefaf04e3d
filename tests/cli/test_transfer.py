# SPDX-License-Identifier: GPL-3.0-or-later
"""declip transmit and declip receive, over recordings."""

import json
import os
import resource
import subprocess
import tarfile

import numpy as np
import pytest
from gnuradio import declip
from sigmf import sigmffile

from support import air
from support.command import declip_command, refusal, report

CLIPPED, LEARNED = (air.LINKS / f"{name}.toml" for name in ("clipped_64qam", "learned_amplifier"))


def send(folder, data, link=CLIPPED, *options):
    (folder / "sent").write_bytes(data)
    report("transmit", folder / "sent", "--link", link, "--out", folder / "tx.sigmf-meta", *options)
    return np.fromfile(folder / "tx.sigmf-data", np.complex64)


def record(folder, samples, datatype="ci16_le", captures=({"core:sample_start": 0},), rate=2e6):
    parts = samples.astype(np.complex64).view(np.float32)
    parts = parts / np.abs(parts).max()
    kind, bits = datatype[1], int(datatype[2:].partition("_")[0])
    if kind != "f":
        parts = np.round(parts * 0.9 * 2 ** (bits - 1)) + 2 ** (bits - 1) * (kind == "u")
    order = ">" if datatype.endswith("_be") else "<"
    parts.astype(f"{order}{kind}{bits // 8}").tofile(folder / "rx.sigmf-data")
    about = {"core:datatype": datatype, "core:sample_rate": rate, "core:version": "1.0.0"}
    document = {"global": about, "captures": list(captures), "annotations": []}
    (folder / "rx.sigmf-meta").write_text(json.dumps(document))
    return folder / "rx.sigmf-meta"


def receive(recording, link=CLIPPED, *options):
    out = recording.parent / "got"
    return declip_command(
        "receive", recording, "--link", link, "--out", out, "--json", *options
    ), out


@pytest.mark.parametrize("path", [CLIPPED, LEARNED], ids=lambda path: path.stem)
def test_a_file_arrives_whole_only_with_cancellation(path, tmp_path, rng):
    data, link = rng.bytes(200_000), declip.load_link(path)
    samples = send(tmp_path, data, path)
    assert 1 - 8 * len(data) / (6 * 512 / 1024) / len(samples) < 0.35

    sent = air.rapp(samples, 4) if path == LEARNED else samples
    recording = record(tmp_path, air.rough_air(rng, link, sent))
    done, out = receive(recording, path, "--iterations", 0)
    assert (done.returncode, json.loads(done.stdout)["received"], out.exists()) == (1, 0, False)
    assert "all damaged" in done.stderr

    options = ["--amplifier-out", tmp_path / "pa.json"] * (path == LEARNED)
    done, out = receive(recording, path, *options)
    assert (done.returncode, out.read_bytes()) == (0, data)
    assert json.loads(done.stdout)["snr_db"] == pytest.approx(32, abs=0.3)
    if options:
        assert abs(declip.load_amplifier(options[1]).bussgang_gain()) == pytest.approx(
            0.92, abs=0.04
        )


def test_the_recording_is_valid_sigmf(tmp_path):
    samples = send(tmp_path, b"abc", CLIPPED, "--frequency-hz", 9e8, "--sample-rate-hz", 5e5)
    recording = sigmffile.fromfile(str(tmp_path / "tx.sigmf-meta"))
    recording.validate()
    fields = [recording.get_global_field(f"core:{key}") for key in ("datatype", "sample_rate")]
    assert fields == ["cf32_le", 5e5]
    assert recording.get_captures()[0]["core:frequency"] == 9e8
    np.testing.assert_array_equal(recording.read_samples(), samples)


@pytest.mark.parametrize("datatype", ["cf32_be", "ci16_be", "ci8", "cu8", "ci32_le", "ci32_be"])
def test_every_sample_type_and_an_archive_of_several_captures(datatype, tmp_path, rng):
    data = rng.bytes(15000)
    captures = [{"core:sample_start": start} for start in (0, 9000, 30000)]
    record(tmp_path, send(tmp_path, data), datatype, captures)
    with tarfile.open(tmp_path / "all.sigmf", "w") as archive:
        for path in tmp_path.glob("rx.*"):
            archive.add(path, f"rx/{path.name}")
    done, out = receive(tmp_path / "all.sigmf")
    assert (done.returncode, out.read_bytes()) == (0, data)


@pytest.mark.parametrize("data", [b"", b"x", bytes(5930), bytes(5931)], ids=len)
def test_a_file_of_any_size(data, tmp_path):
    send(tmp_path, data)
    done, out = receive(tmp_path / "tx.sigmf-meta")
    assert (done.returncode, out.read_bytes()) == (0, data)


def test_missing_packets_are_named_and_the_rest_is_kept(tmp_path, rng):
    data = rng.bytes(6 * 5930)
    bursts = send(tmp_path, data).reshape(6, -1)
    done, out = receive(record(tmp_path, bursts[[1, 4, 1]].ravel()))
    assert done.returncode == 1
    assert json.loads(done.stdout)["missing"] == [[0, 0], [2, 3], [5, 5]]
    assert "4 of 6 packets are missing" in done.stderr
    assert "0 (bytes 0-5929), 2-3 (bytes 11860-23719), 5 (bytes" in done.stderr
    kept = np.frombuffer(data, np.uint8).reshape(6, -1) * np.uint8([0, 1, 0, 0, 1, 0])[:, None]
    assert out.read_bytes() == kept.tobytes()


def test_an_incomplete_file_goes_beside_every_existing_one(tmp_path, rng):
    data = rng.bytes(3 * 5930)
    bursts = air.rapp(send(tmp_path, data, LEARNED), 4).reshape(3, -1)
    recording, old = record(tmp_path, bursts[:2].ravel()), ["a.jpg", "a.incomplete.jpg", "pa.json"]
    for name in old:
        (tmp_path / name).write_text("old")
    options = "--link", LEARNED, "--out", "a.jpg", "--amplifier-out", "pa.json", "--json"
    done = declip_command("receive", recording, *options, cwd=tmp_path)
    assert (done.returncode, json.loads(done.stdout)["out"]) == (1, "a.incomplete-2.jpg")
    assert "a.jpg is unchanged; wrote a.incomplete-2.jpg beside it" in done.stderr
    assert [(tmp_path / name).read_text() for name in old] == ["old"] * 3
    assert (tmp_path / "a.incomplete-2.jpg").read_bytes() == data[: 2 * 5930] + bytes(5930)
    assert abs(declip.load_amplifier(tmp_path / "pa.incomplete.json").bussgang_gain()) > 0.5

    whole = record(tmp_path, bursts.ravel())
    assert declip_command("receive", whole, *options, cwd=tmp_path).returncode == 0
    assert (tmp_path / "a.jpg").read_bytes() == data


def test_no_output_replaces_the_links_model_or_a_read_only_file(tmp_path):
    send(tmp_path, b"abc")
    # The model has the name of a recording's data, so that each command could write over it.
    model, link = tmp_path / "pa.sigmf-data", tmp_path / "link.toml"
    declip.save_amplifier(declip.rapp(20, 2), model)
    link.write_text(LEARNED.read_text().replace('"learn"', f'"{model.name}"'))
    (locked := tmp_path / "locked.sigmf-data").write_text("old")
    locked.chmod(0o444)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path, cause in ((model, "already uses"), (locked, "read-only")):
        meta, other = path.with_suffix(".sigmf-meta"), tmp_path / "other.sigmf-meta"
        for command in (
            ("transmit", tmp_path / "sent", "--out", meta),
            ("receive", tmp_path / "tx.sigmf-meta", "--out", path),
            # With no frequency given, not even a failure of this check could open a radio.
            ("calibrate", "--radio", "driver=absent", "--sent", other, "--received", meta),
        ):
            assert cause in refusal(*command, "--link", link)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_command_that_cannot_write_one_output_changes_none(tmp_path):
    recording = record(tmp_path, air.rapp(send(tmp_path, b"abc", LEARNED), 4))
    (tmp_path / "got").write_text("old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def limit_file_size():
        """The file and the metadata would fit, but neither the model nor the samples."""
        resource.setrlimit(resource.RLIMIT_FSIZE, (400, 400))

    for command in (
        ("receive", recording, "--out", "got", "--amplifier-out", "pa.json"),
        ("transmit", "got", "--out", "rx.sigmf-meta"),
    ):
        done = declip_command(*command, "--link", LEARNED, cwd=tmp_path, preexec_fn=limit_file_size)
        assert done.returncode == 2
        assert "File too large" in done.stderr
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_simulated_amplifier_is_driven_at_its_back_off(tmp_path, rng):
    data, model = rng.bytes(20_000), air.LINKS / "amplifier_4db.json"
    clean = send(tmp_path, data, LEARNED)
    amplified = send(tmp_path, data, LEARNED, "--simulate-amplifier", model)
    # The link's level is 12 dB below its peak of 0.9.
    np.testing.assert_allclose(amplified, air.rapp(clean, 4, power=0.81 / 10**1.2), atol=1e-5)
    assert receive(tmp_path / "tx.sigmf-meta", LEARNED, "--method", "none")[0].returncode == 1
    done, out = receive(tmp_path / "tx.sigmf-meta", LEARNED)
    assert (done.returncode, out.read_bytes()) == (0, data)
    options = "--link", LEARNED, "--radio", "driver=absent", "--simulate-amplifier", model
    assert "needs --out" in refusal("transmit", model, *options)


def test_a_repeat_fills_a_gap_and_another_file_is_left_out(tmp_path, rng):
    data = rng.bytes(2 * 5930)
    other = send(tmp_path, rng.bytes(len(data))).reshape(2, -1)
    twice = send(tmp_path, data, CLIPPED, "--repeat", 2).reshape(4, -1)
    done, out = receive(record(tmp_path, np.concatenate([twice[0], other[1], twice[3]])))
    assert (done.returncode, out.read_bytes(), json.loads(done.stdout)["strays"]) == (0, data, 1)


def test_an_empty_recording_leaves_the_old_file(tmp_path, rng):
    (tmp_path / "got").write_text("old")
    noise = rng.normal(size=50000) + 0j
    done, out = receive(record(tmp_path, noise))
    assert (done.returncode, out.read_text()) == (1, "old")
    assert "none was found" in done.stderr
    line = refusal("receive", record(tmp_path, noise, rate=1e6), "--link", CLIPPED, "--out", out)
    assert "sample rate is 1e+06 and the link's is 2e+06" in line
    assert "does not fit, and needs at least 1045736" in line


def test_bad_input_is_refused(tmp_path):
    send(tmp_path, b"abc")
    file, recording, link = tmp_path / "sent", tmp_path / "tx.sigmf-meta", ("--link", CLIPPED)
    assert "No such file" in refusal("transmit", tmp_path / "none", *link, "--out", recording)
    assert "must end in .sigmf-meta" in refusal("transmit", file, *link, "--out", tmp_path / "a.iq")
    assert "already uses" in refusal(
        "transmit", tmp_path / "tx.sigmf-data", *link, "--out", recording
    )
    assert "already uses" in refusal(
        "receive", recording, *link, "--out", tmp_path / "tx.sigmf-data"
    )
    assert "needs --radio" in refusal("transmit", file, *link, "--out", recording, "--gain-db", 3)
    assert "required" in refusal("receive", *link, "--out", tmp_path / "got")


def test_a_recording_may_be_named_after_its_file(tmp_path):
    (tmp_path / "a.jpg").write_bytes(b"abc")
    report(
        "transmit", tmp_path / "a.jpg", "--link", CLIPPED, "--out", tmp_path / "a.jpg.sigmf-meta"
    )
    # The file is kept though nobody reads the report.
    command = ["declip", "receive", "a.jpg.sigmf-meta", "--link", CLIPPED, "--out", "got"]
    reader, writer = os.pipe()
    os.close(reader)
    environment = os.environ | {"PYTHONUNBUFFERED": "1"}
    subprocess.run(command, cwd=tmp_path, stdout=writer, env=environment, timeout=60)
    os.close(writer)
    assert (tmp_path / "got").read_bytes() == b"abc"
