# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem's kernels, against a float64 channel."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import air, reference, signals
from support.air import bursts, delivered, example_link, rough_air, through_air
from support.links import Trial
from support.paths import ROOT

CLIPPED, LEARNED = example_link(), example_link("learned_amplifier")
NARROW = declip.carrier_grid(64, [*range(-26, 0), *range(1, 27)])
SMALL = declip.burst_link(NARROW, declip.qam(16), 16, ibo_db=3.0, pilot_spacing=13)
CODE = declip.nr_ldpc(5952, 8928)


def packets(rng, count=6, size=3000):
    return [rng.bytes(size) for _ in range(count)]


def mean(found, name):
    return np.mean([getattr(burst, name) for burst in found])


@pytest.mark.parametrize(
    "impairment",
    [
        {},
        {"delay": 100.4},
        {"spacings": 2.3},
        {"spacings": -1.0},
        {"spacings": 61.01},
        {"ppm": 20},
        {"ppm": -150},
        {"dc": 0.3, "spacings": 2.3},
        {"dc": 3j, "spacings": 2.0},
        {"image": 0.05j},
        {"image": 0.05, "spacings": 2.3},
        {"gain": 1e-6},
        {"gain": 3e4j},
    ],
    ids=str,
)
def test_an_impairment_is_measured_and_costs_almost_nothing(impairment, rng):
    sent = packets(rng)
    samples = through_air(rng, CLIPPED, bursts(CLIPPED, sent), 32, **impairment)
    found = kernel.burst_demodulator(CLIPPED).process(samples)
    assert [(burst.data, burst.packet_num) for burst in found] == [
        *zip(sent, range(6), strict=True)
    ]
    assert mean(found, "snr_db") == pytest.approx(32, abs=0.35)
    assert mean(found, "evm_after_db") < -31.5
    assert mean(found, "evm_before_db") == pytest.approx(-declip.theory.sdr_db(2, 2), abs=0.4)
    spacings = impairment.get("spacings", 0)
    assert mean(found, "frequency_offset_carriers") == pytest.approx(spacings, abs=1e-3)
    assert mean(found, "clock_offset_ppm") == pytest.approx(impairment.get("ppm", 0), abs=0.3)
    assert found[0].sample_offset == CLIPPED.lead_len + round(impairment.get("delay", 0))


def test_the_transmitters_image_and_phase_noise_are_followed(rng):
    sent = packets(rng)
    samples = bursts(CLIPPED, sent)
    assert delivered(CLIPPED, rough_air(rng, CLIPPED, samples + 0.05 * samples.conj())) == sent
    sent = packets(rng, 400)
    samples = through_air(rng, CLIPPED, bursts(CLIPPED, sent), 36, wander=0.025)
    assert delivered(CLIPPED, samples) == sent


def test_paths_may_fill_the_prefix_and_the_first_may_be_weak(rng):
    sent, paths = packets(rng), {0: 0.25, 20: 1, 52: 0.2j}
    assert (
        delivered(CLIPPED, rough_air(rng, CLIPPED, bursts(CLIPPED, sent), 36, paths=paths)) == sent
    )


def test_the_channel_is_refined_as_it_changes(rng):
    sent = packets(rng, 1, 65536)
    samples = bursts(CLIPPED, sent)
    echo = np.linspace(0, 0.2, len(samples)) * np.roll(samples, 5)
    assert delivered(CLIPPED, through_air(rng, CLIPPED, samples + echo, 36, ppm=40)) == sent


@pytest.mark.parametrize(
    ("changes", "snr_db"),
    [
        ({"method": "ep"}, 32),
        ({"method": "dar", "ibo_db": 5.0}, 36),
        ({"rounds": 3, "ibo_db": 3.0}, 33),
        ({"pilot_spacing": 0, "grid": signals.centred_grid(1000, 400)}, 32),
        ({"code": CODE}, 17),
        ({"code": CODE, "method": "cnc"}, 19),
        ({"code": CODE, "method": "ep"}, 18),
        ({"code": declip.nr_ldpc(1000, 2976), "constellation": declip.qam(4)}, 1.5),
        ({"grid": signals.centred_grid(4096, 3300), "cp_len": 288, "ibo_db": 3.0}, 32),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_each_receiver_works_in_the_modem(changes, snr_db, rng):
    link, sent = CLIPPED.replace(**changes), packets(rng, 4)
    assert delivered(link, rough_air(rng, link, bursts(link, sent), snr_db)) == sent


def test_hoc_works_in_the_modem(rng):
    link = declip.burst_link(signals.centred_grid(64, 24), declip.qam(16), 16, ibo_db=2.0)
    model = declip.train_lc_hoc(link.grid, link.constellation, declip.soft_limiter(2), 3)
    samples = through_air(rng, link, bursts(link, packets(rng, 100, 200)), 35, spacings=1.3)
    plain = len(delivered(link.replace(method="none", repair_bits=0), samples))
    assert (
        len(delivered(link.replace(method="hoc", hoc=model, repair_bits=0), samples)) > plain + 20
    )


@pytest.mark.usefixtures("simd_target")
def test_every_instruction_set_receives(rng):
    for link, size in ((CLIPPED, 3000), (SMALL, 200)):
        sent = packets(rng, 3, size)
        assert delivered(link, rough_air(rng, link, bursts(link, sent), ppm=0, delay=7)) == sent


def test_a_known_amplifier_may_follow_the_clipper(rng):
    sent, power = packets(rng), kernel.burst_modulator(CLIPPED).signal_power
    samples = rough_air(rng, CLIPPED, air.rapp(bursts(CLIPPED, sent), 2, power=power))
    assert delivered(CLIPPED, samples) != sent
    for amplifier in (declip.rapp(2, 2, 7.0, gain=5j), "learn"):
        assert delivered(CLIPPED.replace(amplifier=amplifier), samples) == sent


def test_an_amplifier_with_memory_may_follow_the_clipper(rng):
    sent, power = packets(rng), kernel.burst_modulator(CLIPPED).signal_power
    model = declip.memory_polynomial([(0, 0, 0), (1, 1, 0), (2, 1, 2)], [1, 0.1j, 0.3])
    amplified = reference.amplify(model, bursts(CLIPPED, sent) / np.sqrt(power))
    samples = rough_air(rng, CLIPPED, amplified * np.sqrt(power))
    assert delivered(CLIPPED, samples) == []
    assert delivered(CLIPPED.replace(amplifier=model), samples) == sent


def test_the_amplifier_is_learned_from_the_first_packet_on(rng):
    sent = packets(rng)
    clean = bursts(LEARNED, sent)
    samples = rough_air(rng, LEARNED, air.rapp(clean, 4))
    assert delivered(LEARNED.replace(amplifier=None), samples) == []

    receiver = kernel.burst_demodulator(LEARNED)
    assert [burst.data for burst in receiver.process(samples) if burst.crc_ok] == sent
    inputs = np.linspace(0.3, 2.2, 16)
    curve = kernel.amplifier_stream(receiver.amplifier()).process(inputs)
    shape = curve / air.rapp(inputs, 4, power=1)
    assert np.abs(shape / shape.mean() - 1).max() < 0.015


def test_the_fit_is_carried_on_and_follows_a_change(rng):
    link = SMALL.replace(ibo_db=None, amplifier="learn", constellation=declip.qam(64))
    sent = packets(rng, 60, 100)
    halves = [air.rapp(bursts(link, sent[i : i + 30]), ibo) for i, ibo in ((0, 5), (30, 12))]
    samples = through_air(rng, link, np.concatenate(halves), 38)
    found = kernel.burst_demodulator(link).process(samples)
    assert sum(burst.crc_ok for burst in found) >= 58
    assert max(mean(found[20:30], "evm_after_db"), mean(found[50:], "evm_after_db")) < -36.5


@pytest.mark.parametrize("is_learned", [False, True], ids=["clipped", "learned"])
def test_packet_errors_are_within_half_a_db_of_an_ideal_receivers(is_learned, rng):
    """The ideal one is CNC on the same carriers, given their channel and the amplifier."""
    link = (LEARNED if is_learned else CLIPPED).replace(repair_bits=0)
    model, symbols, snr_db = declip.rapp(4, 2) if is_learned else declip.soft_limiter(2), 4, 26.5
    taps = np.array(list(air.THREE_PATHS.values()))
    turns = np.outer(link.grid.carriers, list(air.THREE_PATHS)) / link.grid.fft_len
    channel = np.exp(-2j * np.pi * turns) @ taps / np.linalg.norm(taps)
    trial = Trial(rng, link.grid, 64, model, 300, 1500 * symbols)
    noise = np.mean(np.abs(trial.received) ** 2) / 10 ** (snr_db / 10)
    received = trial.received * channel + signals.noise(rng, trial.sent.shape, noise)
    soft = kernel.cnc_receiver(*trial.link).process(received, channel)
    demap = kernel.symbol_mapper(*trial.link[:2]).demap
    ideal = (demap(soft) != demap(trial.sent)).reshape(1500, -1).any(1).mean()
    assert 0.05 < ideal < 0.8

    samples = bursts(link, packets(rng, 300, symbols * 372 - 4))
    samples = rough_air(rng, link, air.rapp(samples, 4) if is_learned else samples, snr_db + 0.5)
    assert 1 - len(delivered(link, samples)) / 300 < ideal


def test_the_crc_mends_a_few_bits_and_passes_nothing_wrong(rng):
    sent = packets(rng, 60)
    samples = through_air(rng, CLIPPED, bursts(CLIPPED, sent), 25)
    plain, mended = (delivered(CLIPPED.replace(repair_bits=n), samples) for n in (0, 8))
    assert set(plain) <= set(mended) <= set(sent)
    assert len(mended) > len(plain) + 15


def test_the_split_of_the_stream_plays_no_part(rng):
    samples = rough_air(rng, SMALL, bursts(SMALL, packets(rng, 40, 90)), 16.5, ppm=0)
    whole, receiver = (kernel.burst_demodulator(SMALL) for _ in range(2))
    pieces = np.split(samples, np.sort(rng.integers(0, len(samples), 3000)))
    ways = whole.process(samples), [burst for piece in pieces for burst in receiver.process(piece)]
    first, second = ([(b.data, b.crc_ok, b.sample_offset, b.snr_db) for b in way] for way in ways)
    assert first == second
    assert {is_whole for _, is_whole, *_ in first} == {False, True}


def test_every_length_works(rng):
    """Each length up to a few symbols, each about a later symbol's end, and the longest."""
    sizes = [*range(1, 1200), *(372 * n - k for n in range(4, 177, 7) for k in (3, 4, 5)), 65536]
    modulator, demodulator = kernel.burst_modulator(CLIPPED), kernel.burst_demodulator(CLIPPED)
    for size in sizes:
        data = rng.bytes(size)
        assert [burst.data for burst in demodulator.process(modulator.modulate(data, size))] == [
            data
        ]
    for size in (0, 65537):
        with pytest.raises(ValueError, match=f"has {size} bytes.*65536"):
            modulator.modulate(bytes(size))


@pytest.mark.parametrize("early", [1, 2, 9])
def test_a_frame_that_comes_early_is_not_swallowed(early, rng):
    link, sent = CLIPPED.replace(lead_len=0, tail_len=0, window_len=0), packets(rng, 20, 368)
    modulator = kernel.burst_modulator(link)
    frames = [modulator.modulate(packet)[:-early] for packet in sent]
    assert delivered(link, np.concatenate(frames)) == sent


@pytest.mark.parametrize("limit", [65536, 1 << 20])
def test_a_header_with_a_huge_length_stalls_nothing(limit, rng):
    link, sent = CLIPPED.replace(max_packet_bytes=limit), packets(rng, 3)
    huge = kernel.burst_modulator(link.replace(max_packet_bytes=1 << 20)).modulate(bytes(1 << 20))
    assert delivered(link, np.concatenate([huge[:4000], bursts(link, sent)])) == sent


@pytest.mark.parametrize("value", [np.nan, np.inf, 3e38, 1e9, 0, 1e-42])
@pytest.mark.parametrize("start", [200, 1300, 2400, 6000])
def test_odd_samples_cost_one_packet_at_most(value, start, rng):
    sent = packets(rng, 3)
    samples = air.rapp(bursts(LEARNED, sent), 4).astype(np.complex64)
    samples[len(samples) // 3 + start :][:700] = value
    assert [packet for packet in delivered(LEARNED, samples) if packet != sent[1]] == sent[::2]


def test_a_packet_is_found_right_after_a_carrier(rng):
    sent, carrier = packets(rng, 1), np.exp(0.3j * np.arange(5000))
    assert delivered(CLIPPED, np.concatenate([carrier, bursts(CLIPPED, sent)])) == sent


@pytest.mark.parametrize("ibo_db", [None, 2.0, -2.0])
def test_the_burst_is_fit_for_a_radio(ibo_db, rng):
    link = CLIPPED.replace(ibo_db=ibo_db, peak=0.5)
    modulator = kernel.burst_modulator(link)
    burst = modulator.modulate(bytes(60000))
    assert not burst[: link.lead_len].any()
    assert not burst[-link.tail_len :].any()
    assert 0.4 < np.abs(burst).max() <= 0.5

    preamble = np.abs(burst[link.lead_len + 64 :][:2000]) ** 2
    assert 10 * np.log10(preamble.max() / preamble.mean()) < 3
    assert 10 * np.log10(preamble.max() / modulator.signal_power) < (ibo_db or 3)
    expected = 1 if ibo_db is None else declip.theory.in_band_power(ibo_db, 2)
    assert np.mean(np.abs(burst[3000:]) ** 2) == pytest.approx(
        expected * modulator.signal_power, rel=0.02
    )


def test_the_window_lowers_the_side_lobes(rng):
    def leakage_db(window_len):
        burst = bursts(CLIPPED.replace(window_len=window_len), packets(rng, 1, 30000))
        power = np.abs(np.fft.fft(burst)) ** 2
        return 10 * np.log10(power[np.abs(np.fft.fftfreq(len(burst))) > 0.35].sum() / power.sum())

    assert leakage_db(16) < leakage_db(0) - 20


def test_a_recording_of_the_first_format_is_still_read_and_made():
    folder = ROOT / "tests/formats/link-1"
    link, samples = declip.load_link(folder / "link.toml"), declip.read_capture(folder / "note")
    (packet,) = delivered(link, samples)
    assert packet.endswith(b"The frame must never change.\n")
    assert signals.error_db(kernel.burst_modulator(link).modulate(packet), samples) < -90


def test_a_spike_in_a_weak_frames_first_prefix_stops_nothing(rng):
    sent = packets(rng, 2)
    samples = (1e-4 * bursts(CLIPPED, sent)).astype(np.complex64)
    for place in range(CLIPPED.lead_len - 8, CLIPPED.lead_len + CLIPPED.cp_len + 8):
        spiked = samples.copy()
        spiked[place] = 5e11
        assert delivered(CLIPPED, spiked)[-1] == sent[1]


def test_a_frame_that_the_next_cuts_short_counts_as_damaged(rng):
    sent = packets(rng, 2, 20_000)
    first, second = map(kernel.burst_modulator(CLIPPED).modulate, sent)
    found = kernel.burst_demodulator(CLIPPED).process(np.concatenate([first[:9000], second]))
    assert [(burst.crc_ok, burst.data) for burst in found] == [(False, b""), (True, sent[1])]


def test_the_learned_curve_does_not_wander_off_as_the_amplifier_changes():
    rng = np.random.default_rng(0)
    sent = bursts(LEARNED, [rng.bytes(size) for size in (1, 6000, 300, 20000)])
    turn = np.concatenate([air.rough_air(rng, LEARNED, air.rapp(sent, db)) for db in (4, 9)])
    demodulator = kernel.burst_demodulator(LEARNED)
    assert sum(b.crc_ok for _ in range(400) for b in demodulator.process(turn)) == 8 * 400
    assert abs(demodulator.amplifier()(np.ones(1, np.complex64))[0] - 1) < 0.35


@pytest.mark.parametrize("lowest", [-127, -115, -65, -3, 0])
def test_a_used_carrier_0_is_not_taken_for_dc(lowest, rng):
    """On these grids, the known symbols are much alike on that carrier."""
    grid = declip.carrier_grid(256, range(lowest, lowest + 128))
    link, sent = declip.burst_link(grid, declip.qam(64), 16, ibo_db=4.0), [rng.bytes(327)]
    for _ in range(20):
        assert air.delivered(link, air.through_air(rng, link, air.bursts(link, sent), 35)) == sent


@pytest.mark.parametrize("lowest", [-800, 700])
@pytest.mark.parametrize("ppm", [0, 100])
def test_a_narrow_band_far_from_the_centre_is_tracked(lowest, ppm, rng):
    grid = declip.carrier_grid(2048, range(lowest, lowest + 48))
    link = declip.burst_link(grid, declip.qam(16), 32, ibo_db=4.0)
    sent = [*packets(rng, 30, 7), rng.bytes(3000)]
    samples = through_air(rng, link, bursts(link, sent), 35, spacings=1.5, ppm=ppm)
    found = kernel.burst_demodulator(link).process(samples)
    assert [burst.data for burst in found] == sent
    assert found[-1].frequency_offset_carriers == pytest.approx(1.5, abs=2e-3)
    assert found[-1].clock_offset_ppm == pytest.approx(ppm, abs=2)
