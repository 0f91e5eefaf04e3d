# SPDX-License-Identifier: GPL-3.0-or-later
"""declip transmit and receive, with a recording or a radio at another rate than the link's."""

import json

import numpy as np
import pytest
from gnuradio.declip._radios.recording import write_recording
from scipy import signal

from support import air
from support.command import refusal, report
from support.radio import CLIPPED, file_packets, finished


@pytest.fixture
def dense(tmp_path):
    """A link of 4096-QAM, which needs an SNR of about 45 dB."""
    text = CLIPPED.read_text().replace("64qam", "4096qam").replace("ibo_db = 2.0", "ibo_db = 12.0")
    (tmp_path / "dense.toml").write_text(text)
    return tmp_path / "dense.toml"


def at_length(samples, count):
    """The same signal in `count` samples, by the DFT and so independently of the product."""
    return signal.resample(samples.astype(complex), count).astype(np.complex64)


def test_a_wide_recording_at_an_awkward_rate_with_a_strong_neighbour(dense, tmp_path, rng):
    data, sent, got = rng.bytes(30_000), tmp_path / "tx.sigmf-meta", tmp_path / "got"
    (tmp_path / "file").write_bytes(data)
    report("transmit", tmp_path / "file", "--link", dense, "--out", sent)
    samples = np.fromfile(sent.with_suffix(".sigmf-data"), np.complex64)
    wide = at_length(samples, 200_003)
    rate_hz, turns = 2e6 * len(wide) / len(samples), 2j * np.pi * np.arange(len(wide))
    # Without a filter the neighbour, 20 dB above the signal, would fold to 200 kHz.
    wide = wide * np.exp(turns * 9e3 / rate_hz) + 10 * wide.std() * np.exp(turns * 2.2e6 / rate_hz)
    np.complex64(wide).tofile(raw := tmp_path / "wide.cf32")
    said = report("receive", raw, "--link", dense, "--out", got, "--device-rate-hz", rate_hz)
    assert (got.read_bytes(), said["resampled_from_hz"]) == (data, rate_hz)
    assert said["evm_after_db"] < -55
    assert said["frequency_offset_carriers"] == pytest.approx(9e3 / 2e6 * 1024, abs=1e-3)
    assert said["clock_offset_ppm"] == pytest.approx(0, abs=0.2)


def test_a_rate_that_no_small_fraction_gives_is_not_reported_as_a_clock_offset(tmp_path, rng):
    """The resampler takes the ratio for 2, which is 10 ppm out."""
    data, recording = rng.bytes(20_000), tmp_path / "rx.sigmf-meta"
    samples = air.bursts(air.example_link(), file_packets(data))
    samples = np.pad(samples, (0, 100_000 - len(samples)))
    write_recording(recording, [at_length(samples, 200_002)], 4_000_040, "")
    said = report("receive", recording, "--link", CLIPPED, "--out", tmp_path / "got")
    assert said["clock_offset_ppm"] == pytest.approx(0, abs=0.5)
    options = "--link", CLIPPED, "--out", tmp_path / "got", "--device-rate-hz", 3e6
    assert "the sample rates differ" in refusal("receive", recording, *options)


@pytest.mark.parametrize("stated_hz", [5e5, 3e6])
def test_a_recording_that_states_a_wrong_rate_is_still_received(stated_hz, tmp_path):
    recording = tmp_path / "rx.sigmf-meta"
    samples = air.bursts(air.example_link(), file_packets(b"abc"))
    write_recording(recording, [samples], stated_hz, "")
    said = report("receive", recording, "--link", CLIPPED, "--out", tmp_path / "got")
    assert said["whole"]
    assert "resampled_from_hz" not in said


def test_the_transmitter_records_at_another_rate(tmp_path):
    (tmp_path / "file").write_bytes(b"abc")
    command = "transmit", tmp_path / "file", "--link", CLIPPED, "--out", tmp_path / "a.sigmf-meta"
    said = report(*command, "--device-rate-hz", 5e6)
    about = json.loads((tmp_path / "a.sigmf-meta").read_text())["global"]
    samples = np.fromfile(tmp_path / "a.sigmf-data", np.complex64)
    assert (about["core:sample_rate"], said["seconds"]) == (5e6, len(samples) / 5e6)
    assert abs(samples).max() <= 0.9
    slow = at_length(np.pad(samples, (0, 20_000 - len(samples))), 8000)
    assert air.delivered(air.example_link(), slow) == file_packets(b"abc")


def test_a_file_crosses_radios_that_lack_the_links_rate(virtual_radio, rng):
    """HackRF has whole megahertz only, so both ends take 2 MS/s for a link of 1.5 MS/s."""
    radio, data, rate = virtual_radio, rng.bytes(50_000), ("--sample-rate-hz", 1.5e6)
    receiver = radio.listen(radio.address("hackrf", offset_hz=3000, ppm=20), *rate)
    sent = radio.transmit(radio.address("hackrf"), data, *rate)
    done = finished(receiver)
    assert (sent.returncode, done.returncode) == (0, 0), sent.stderr + done.stderr
    assert "lacks the sample rate 1500000, and runs at 2000000" in sent.stderr
    assert (radio.folder / "got").read_bytes() == data
    said = json.loads(done.stdout)
    assert said["sample_rate_hz"] == said["resampled_from_hz"] == 2e6
    assert said["frequency_offset_carriers"] == pytest.approx(3000 / 1.5e6 * 1024, abs=0.01)
    assert said["clock_offset_ppm"] == pytest.approx(20, abs=1)
