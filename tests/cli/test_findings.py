# SPDX-License-Identifier: GPL-3.0-or-later
"""`declip receive` names each cause of lost packets, and no other, in recordings that have it."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip._radios.recording import write_recording
from gnuradio.declip.cli import main
from scipy import signal

from support import air, signals
from support.radio import file_packets
from support.streams import stream_packets

PACKETS, PACKET_BYTES = 8, 600
CODE = "[code]\ninfo_bits = 1000\ncoded_bits = 1536\n"
LINKS = {}  # By the text of their files, since making a link is slow.


@pytest.fixture
def bench(tmp_path, rng, capsys):
    """A small link whose two ends can differ, and the command run in this process."""

    def link_file(constellation="64qam", fft_len=256, cp_len=16, ibo_db=4.0, more=""):
        path = tmp_path / "link.toml"
        path.write_text(
            f"version = 1\n[waveform]\nsample_rate_hz = 2e6\nfft_len = {fft_len}\n"
            f"carriers = [[{-fft_len // 4}, -1], [1, {fft_len // 4}]]\ncp_len = {cp_len}\n"
            f'constellation = "{constellation}"\n[packets]\nmax_packet_bytes = 700\n'
            + f"[clipping]\nibo_db = {ibo_db}\n" * (ibo_db is not None)
            + more
        )
        return path

    def send(kind="file", amplifier=lambda x: x, snr_db=36, path=None, **settings):
        path_of_link, data = link_file(**settings), rng.bytes(PACKETS * PACKET_BYTES)
        if (text := path_of_link.read_text()) not in LINKS:
            LINKS[text] = declip.load_link(path_of_link)
        link = LINKS[text]
        if kind == "file":
            packets = file_packets(data, PACKET_BYTES)
        else:
            packets = stream_packets(np.frombuffer(data, f"V{PACKET_BYTES}").tolist())
        sent = amplifier(air.bursts(link, packets))
        return air.rough_air(rng, link, sent, snr_db, **{"paths": None} | (path or {}))

    def receive(samples, rate_hz=2e6, **settings):
        recording, out = tmp_path / "air.sigmf-meta", tmp_path / "out"
        write_recording(recording, [samples.astype(np.complex64)], rate_hz, "")
        line = ["receive", recording, "--link", link_file(**settings), "--out", out, "--json"]
        status = main([str(word) for word in line])
        printed = capsys.readouterr()
        report = json.loads(printed.out)
        found = report["findings"]
        for item in found:
            assert printed.err.count(f"declip receive: {item['message']}. {item['advice']}\n") == 1
        assert len(printed.err.splitlines()) == len(found) + status
        assert status == (not report["whole"])
        return SimpleNamespace(
            causes=[item["cause"] for item in found],
            figures=found[0]["measurements"] if found else {},
            status=status,
            report=report,
        )

    def with_model(ibo_db):
        declip.save_amplifier(declip.rapp(ibo_db, 2.0), tmp_path / "pa.json")
        return {"ibo_db": None, "more": '[receiver]\namplifier = "pa.json"\n'}

    return SimpleNamespace(send=send, receive=receive, with_model=with_model)


def converted(samples, bits, rms):
    """Through an ADC whose full scale is 1, at this RMS of I and of Q."""
    steps = 2 ** (bits - 1)
    values = (samples * rms / np.sqrt(np.mean(np.abs(samples) ** 2) / 2)).astype(np.complex64)
    codes = np.clip(np.round(values.view(np.float32) * steps), -steps, steps - 1)
    return (codes / steps).view(np.complex64)


LEARN = {"ibo_db": None, "more": '[receiver]\namplifier = "learn"\n'}


@pytest.mark.parametrize(
    ("kind", "settings"), [("stream", {}), ("file", {"more": CODE}), ("file", LEARN)]
)
def test_a_healthy_run_has_no_findings(kind, settings, bench):
    for samples in (
        converted(bench.send(kind, **settings), 8, 0.2),
        bench.send(kind, snr_db=None, **settings),
    ):
        got = bench.receive(samples, **settings)
        assert (got.status, got.causes) == (0, [])


def test_silence(bench):
    assert bench.receive(np.zeros(20_000)).causes == ["no_signal"]


@pytest.mark.parametrize("bits", [8, 16])
def test_noise_is_neither_a_signal_nor_clipping_even_if_it_spans_three_steps(bits, bench, rng):
    got = bench.receive(converted(signals.noise(rng, 200_000, 1.0), bits, 0.003) + 0.008)
    assert got.causes == ["noise_only"]
    assert got.figures["level_dbfs"] == pytest.approx(-41, abs=0.5)


@pytest.mark.parametrize("kind", ["tone", "steady band", "bursts"])
def test_a_signal_that_is_not_ours(kind, bench, rng):
    count = 60_000
    white = signals.noise(rng, count, 1.0)
    other = {
        "tone": np.exp(0.7j * np.arange(count)),
        "steady band": signal.lfilter(signal.firwin(63, 0.5), 1, white),
        "bursts": white * (np.arange(count) // 10_000 % 2),
    }[kind]
    got = bench.receive(0.1 * other + signals.noise(rng, count, 1e-4))
    assert got.causes == ["unknown_signal"]


@pytest.mark.parametrize(
    ("theirs", "ours", "cause"),
    [
        ({"constellation": "16qam"}, {}, "link_mismatch"),
        ({"constellation": "256qam", "snr_db": None}, {}, "link_mismatch"),
        ({"more": CODE}, {}, "link_mismatch"),
        ({}, {"more": CODE}, "link_mismatch"),
        ({"cp_len": 48}, {}, "no_headers"),
        ({"fft_len": 512}, {}, "unknown_signal"),
        ({"fft_len": 128}, {}, "unknown_signal"),
    ],
)
def test_another_links_frames(theirs, ours, cause, bench):
    assert bench.receive(bench.send(**theirs), **ours).causes == [cause]


@pytest.mark.parametrize(("bits", "rms"), [(8, 0.7), (12, 0.6), (12, 3.0)])
def test_a_clipping_adc_is_found_after_a_long_wait(bits, rms, bench, rng):
    samples = converted(bench.send(), bits, rms)
    got = bench.receive(
        np.concatenate([converted(signals.noise(rng, 500_000, 1.0), bits, 0.01), samples])
    )
    assert got.causes == ["clipped_adc"]
    share = np.mean(np.abs(samples.view(np.float32)) >= 1 - 2.0 ** (1 - bits))
    assert got.figures["rail_share"] == pytest.approx(share, rel=0.35)


def test_a_clipping_adc_is_found_ahead_of_the_resampler(bench):
    samples = converted(signal.resample_poly(bench.send(), 3, 2), 8, 0.8)
    assert bench.receive(samples, 3e6).causes == ["clipped_adc"]


@pytest.mark.parametrize(
    ("kind", "settings", "snr_db"),
    [
        ("file", {}, 23),
        ("stream", {}, 23),
        ("file", {"constellation": "qpsk"}, 7),
        ("file", {"more": CODE}, 11),
    ],
)
def test_a_low_snr_is_measured_whatever_the_decisions(kind, settings, snr_db, bench):
    got = bench.receive(bench.send(kind, snr_db=snr_db, **settings), **settings)
    assert got.causes == ["low_snr"]
    assert got.figures["snr_db"] == pytest.approx(snr_db, abs=1.5)


@pytest.mark.parametrize("order", [4, 64])
def test_the_snr_that_a_linear_link_needs_is_near_the_closed_form(order, bench):
    settings = {"constellation": {4: "qpsk", 64: "64qam"}[order], "ibo_db": None}
    settings["more"] = "[receiver]\nrepair_bits = 0\n"
    levels_db = np.arange(0, 30, 0.1)
    points = 8 * (PACKET_BYTES + 22) / np.log2(order)
    ideal_db = levels_db[np.argmax((1 - declip.theory.qam_ser(order, levels_db)) ** points > 0.9)]
    figures = bench.receive(bench.send(snr_db=ideal_db - 4, **settings), **settings).figures
    # Ten packets place the figure to about 1 dB, and estimating the channel costs some tenths.
    assert figures["needed_snr_db"] - figures["echo_loss_db"] == pytest.approx(
        ideal_db + 0.3, abs=1
    )


def test_a_deep_echo_raises_the_snr_that_is_needed(bench):
    got = bench.receive(bench.send(snr_db=29, path={"paths": {0: 1, 5: 0.9}}))
    assert got.causes == ["low_snr"]
    assert got.figures["echo_loss_db"] > 5


@pytest.mark.parametrize("delay", [24, 40])
def test_an_echo_beyond_the_prefix_is_not_taken_for_distortion(delay, bench):
    got = bench.receive(bench.send(path={"paths": {0: 1, delay: 0.3}}))
    assert got.causes == ["long_echo"]
    assert got.figures["delay_samples"] == pytest.approx(delay, abs=1)


def test_a_link_that_no_snr_would_help(bench):
    settings = {"constellation": "256qam", "ibo_db": -2.0}
    assert bench.receive(bench.send(**settings), **settings).causes == ["undecodable_link"]


@pytest.mark.parametrize("carriers", [80.3, -100.0])
def test_an_offset_out_of_range(carriers, bench):
    got = bench.receive(bench.send(path={"spacings": carriers}))
    assert got.causes == ["offset_out_of_range"]
    assert got.figures["offset_hz"] == pytest.approx(carriers * 2e6 / 256, rel=0.01)


@pytest.mark.parametrize(("true_db", "model_db", "status"), [(30, 1, 0), (1, 7, 1)])
def test_a_stale_model_is_named_even_if_every_packet_arrives(true_db, model_db, status, bench):
    samples = bench.send(amplifier=lambda x: air.rapp(x, true_db), ibo_db=None)
    got = bench.receive(samples, **bench.with_model(model_db))
    assert (got.status, got.causes) == (status, ["stale_model"])


@pytest.mark.parametrize("ibo_db", [None, 4.0])
def test_a_distorting_transmitter_without_a_model(ibo_db, bench):
    samples = bench.send(amplifier=lambda x: air.rapp(x, 2), ibo_db=ibo_db)
    assert bench.receive(samples, ibo_db=ibo_db).causes == ["unmodelled_distortion"]


def test_a_mirrored_spectrum_is_named_and_hides_no_other_cause(bench):
    got = bench.receive(bench.send().conj())
    assert (got.status, got.causes) == (0, ["mirrored_spectrum"])
    got = bench.receive(bench.send(snr_db=18).conj())
    assert got.causes == ["low_snr", "mirrored_spectrum"]
    assert got.figures["snr_db"] == pytest.approx(18, abs=1.5)


@pytest.mark.parametrize(
    ("kind", "share"), [("file", 0.12), ("file", 0.45), ("file", 0.5), ("stream", 0.55)]
)
def test_a_recording_that_is_cut_short(kind, share, bench):
    samples = bench.send(kind)
    assert bench.receive(samples[: int(share * len(samples))]).causes == ["cut_short"]


def test_a_recording_that_starts_late(bench):
    got = bench.receive(bench.send()[6000:])
    assert got.causes == ["frames_not_seen"]
    assert got.figures["unseen"] == PACKETS - got.report["received"]


def test_interference_in_one_payload(bench, rng):
    samples = bench.send()
    samples[9000:9600] += signals.noise(rng, 600, 0.01)
    assert bench.receive(samples).causes == ["disturbed_frames"]
