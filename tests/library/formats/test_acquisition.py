# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers' front: neighbours, large frequency offsets and mirrored spectra."""

import numpy as np
import pytest
from gnuradio import blocks, declip, digital, gr
from gnuradio.declip import kernel

from support import air, signals
from support.allocations import counts_of
from support.interference import keying, neighbour, shifted, tone

GUARD = 0.05


def link_on(fft_len, carriers, cp_len, order=64):
    grid = declip.carrier_grid(fft_len, [k for k in carriers if k])
    return declip.burst_link(grid, declip.qam(order), cp_len, ibo_db=5.0)


LINKS = {
    "wide": air.example_link(),
    "short": link_on(64, range(-26, 27), 16),
    "asymmetric": link_on(256, range(-20, 90), 16),
    "narrow": link_on(512, range(40, 104), 32),
}


def frames(rng, link, count=8, symbols=8, gap=500):
    """Packets, and their samples at unit power."""
    sent = [rng.bytes(symbols * len(link.grid) * 5 // 8) for _ in range(count)]
    samples = air.bursts(link, sent, [gap + 9 * n * (gap > 0) for n in range(count)])
    return sent, np.pad(samples / np.sqrt(air.power_of(samples)), 1000).astype(complex)


def noise_for(rng, link, count, snr_db=33):
    return signals.noise(rng, count, link.grid.fft_len / len(link.grid) / 10 ** (snr_db / 10))


def edges(link):
    return np.array([min(link.grid.carriers), max(link.grid.carriers)]) / link.grid.fft_len


def received(link, samples):
    return kernel.burst_demodulator(link).process(samples.astype(np.complex64))


def mean_evm_db(found):
    return np.mean([burst.evm_after_db for burst in found])


def on_both_sides(rng, count, low, high, level_db=15):
    width = min(0.1, (1 - 2 * GUARD - (high - low)) / 2)
    below = neighbour(rng, count, low - GUARD - width, low - GUARD, level_db - 3)
    return below + neighbour(rng, count, high + GUARD, high + GUARD + width, level_db - 3)


INTERFERERS = {
    "a tone above": lambda rng, count, low, high: tone(rng, count, high + GUARD + 0.001, 15),
    "a weak tone below": lambda rng, count, low, high: tone(rng, count, low - GUARD, -10),
    "two neighbours": on_both_sides,
    "all but the band": lambda rng, count, low, high: neighbour(
        rng, count, high + GUARD, low - GUARD + 1, 5
    ),
    "keyed neighbours": lambda rng, count, *band: (
        on_both_sides(rng, count, *band) * keying(count, 1700)
    ),
}


@pytest.mark.parametrize("interferer", INTERFERERS)
@pytest.mark.parametrize("name", LINKS)
def test_interference_beyond_the_guard_costs_almost_nothing(name, interferer, rng):
    link = LINKS[name]
    sent, samples = frames(rng, link)
    samples += noise_for(rng, link, len(samples))
    found = received(link, samples + INTERFERERS[interferer](rng, len(samples), *edges(link)))
    assert [burst.data for burst in found if burst.crc_ok] == sent
    assert mean_evm_db(found) < mean_evm_db(received(link, samples)) + 0.5


@pytest.mark.parametrize("is_mirrored", [False, True], ids=["upright", "mirrored"])
@pytest.mark.parametrize(
    ("offset", "level_db"), [(0.2403, None), (-0.1251, None), (0.1003, 15), (-0.1003, 3)]
)
@pytest.mark.parametrize("name", ["wide", "short", "asymmetric"])
def test_a_large_offset_is_measured_with_the_transmitters_sign(
    name, offset, level_db, is_mirrored, rng
):
    """The neighbours move with the band, and so into the range that is searched."""
    link = LINKS[name]
    sent, samples = frames(rng, link, 4)
    if level_db is not None:
        samples += on_both_sides(rng, len(samples), *edges(link), level_db)
    samples = shifted(samples, offset) + noise_for(rng, link, len(samples)) + 0.2 - 0.1j
    found = received(link, samples.conj() if is_mirrored else samples)
    assert [burst.data for burst in found if burst.crc_ok] == sent
    offsets = [burst.frequency_offset_carriers for burst in found]
    assert offsets == pytest.approx([offset * link.grid.fft_len] * 4, abs=0.005)


@pytest.mark.parametrize("level_db", [3, 15])
@pytest.mark.parametrize("name", ["wide", "short", "asymmetric"])
def test_a_lone_neighbour_may_lie_where_the_band_would_be_without_its_offset(name, level_db, rng):
    link = LINKS[name]
    sent, samples = frames(rng, link)
    beside = edges(link)[1] + GUARD
    samples += neighbour(rng, len(samples), beside, beside + 0.06, level_db)
    assert air.delivered(link, shifted(samples, -0.12) + noise_for(rng, link, len(samples))) == sent


def test_a_narrow_band_is_found_beside_neighbours_when_it_has_moved_by_its_width(rng):
    link = LINKS["narrow"]
    sent, samples = frames(rng, link)
    samples = shifted(samples + on_both_sides(rng, len(samples), *edges(link)), 0.12)
    assert air.delivered(link, samples + noise_for(rng, link, len(samples))) == sent


@pytest.mark.parametrize("fft_len", [32, 1024])
def test_each_frame_has_its_own_orientation(fft_len, rng):
    """The sweeps of 24 carriers are a third like their own mirror image."""
    link = link_on(fft_len, range(-3 * fft_len // 8, 3 * fft_len // 8 + 1), fft_len // 8, 16)
    sent = [rng.bytes(100) for _ in range(6)]
    ways = [lambda x: x, np.conj, lambda x: x.imag + 1j * x.real] * 2
    parts = [way(air.bursts(link, [packet])) for way, packet in zip(ways, sent, strict=True)]
    assert air.delivered(link, air.through_air(rng, link, np.concatenate(parts), 30)) == sent


@pytest.mark.parametrize(
    ("channel", "hz", "level_db"),
    [("tone", 700e3, 0), ("neighbour", 750e3, 10), ("offset", 145e3, 0)],
)
def test_the_example_link_bears_what_radios_bring(channel, hz, level_db, rng):
    link, frequency = LINKS["wide"], hz / 2e6
    sent, samples = frames(rng, link, 10, 19)
    if channel == "tone":
        samples += tone(rng, len(samples), frequency, level_db)
    elif channel == "neighbour":
        samples += neighbour(rng, len(samples), frequency - 0.05, frequency + 0.05, level_db)
    else:
        samples = shifted(samples, frequency)
    assert air.delivered(link, samples + noise_for(rng, link, len(samples), 35)) == sent


def test_frames_without_gaps_are_received_beside_a_neighbour(rng):
    link = LINKS["short"].replace(lead_len=0, tail_len=0)
    sent, samples = frames(rng, link, 40, gap=0)
    samples += on_both_sides(rng, len(samples), *edges(link), 10)
    assert air.delivered(link, samples + noise_for(rng, link, len(samples))) == sent


@pytest.mark.parametrize("name", ["wide", "short"])
def test_echoes_that_fill_the_prefix_suffer_nothing_from_the_filter(name, rng):
    """With no noise, all that is left of the symbols is rounding."""
    link = LINKS[name].replace(ibo_db=None, window_len=0, constellation=declip.qam(4096))
    sent, samples = frames(rng, link, 3)
    found = received(link, shifted(samples + 0.4j * np.roll(samples, link.cp_len - 2), 0.01))
    assert [burst.data for burst in found if burst.crc_ok] == sent
    assert mean_evm_db(found) < -55


@pytest.mark.parametrize("code", [None, declip.nr_ldpc(5952, 8928)], ids=["uncoded", "coded"])
@pytest.mark.parametrize("name", LINKS)
def test_a_recording_may_end_with_its_frame(name, code, rng):
    link = LINKS[name].replace(tail_len=0, window_len=0, code=code, method=None, iterations=None)
    sent, samples = frames(rng, link, 1, gap=0)
    for level_db in (-100, 15):
        noisy = samples + on_both_sides(rng, len(samples), *edges(link), level_db)
        assert air.delivered(link, noisy[:-1000]) == sent


@pytest.mark.parametrize("name", ["short", "asymmetric"])
def test_the_split_of_the_stream_plays_no_part(name, rng):
    """The long pause lets the alert lapse, so that the second search stops and starts again."""
    link = LINKS[name]
    samples = frames(rng, link, 20)[1]
    samples += on_both_sides(rng, len(samples), *edges(link)) * keying(len(samples), 5000)
    samples = np.concatenate([samples, np.zeros(80_000), samples.conj()])
    samples = (samples + noise_for(rng, link, len(samples), 23)).astype(np.complex64)
    receiver = kernel.burst_demodulator(link)
    pieces = np.split(samples, np.sort(rng.integers(0, len(samples), 3000)))
    ways = received(link, samples), [burst for piece in pieces for burst in receiver.process(piece)]
    first, second = ([(b.data, b.sample_offset, b.snr_db) for b in way] for way in ways)
    assert len(first) == 40
    assert first == second


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e11, 0])
def test_odd_samples_beside_a_neighbour_cost_their_own_frame_at_most(value, rng):
    link = LINKS["wide"]
    sent, samples = frames(rng, link, 3)
    samples += on_both_sides(rng, len(samples), *edges(link))
    samples[len(samples) // 2 :][:700] = value
    assert [packet for packet in air.delivered(link, samples) if packet != sent[1]] == sent[::2]


@pytest.mark.usefixtures("simd_target")
def test_every_instruction_set_rejects_a_neighbour(rng):
    link = link_on(100, range(-30, 31), 12)
    sent, samples = frames(rng, link, 3)
    assert air.delivered(link, samples + on_both_sides(rng, len(samples), *edges(link))) == sent


def test_interference_allocates_nothing(allocation_spy):
    counts = counts_of("count_interference_allocations", allocation_spy)
    assert counts.pop("making") > 0
    assert counts == {"receiving": 0, "crc_ok": True}


def through(source, *chain):
    graph = gr.top_block()
    graph.connect(source, *chain)
    graph.run()
    return chain[-1].data()


def symmetric_words():
    """Sync words that are their own mirror image, so that only the header can tell."""
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (2, 33))
    signs[:, [0, *range(27, 33)]] = 0
    signs[0] *= np.sqrt(2) * (np.arange(33) % 2)
    first, second = signs[:, np.abs(np.arange(-32, 32))].tolist()
    return {"sync_word1": first, "sync_word2": second}


@pytest.mark.parametrize("is_mirrored", [False, True], ids=["upright", "mirrored"])
@pytest.mark.parametrize(
    "words", [{}, {"sync_word2": ()}, symmetric_words()], ids=["stock", "one word", "symmetric"]
)
def test_stock_frames_are_received_beside_neighbours_and_off_frequency(words, is_mirrored, rng):
    arguments, data = {"bps_payload": 3, "scramble_bits": True} | words, rng.bytes(12 * 200)
    tagger = blocks.stream_to_tagged_stream(1, 1, 200, "packet_length")
    source, transmitter = blocks.vector_source_b(list(data)), digital.ofdm_tx(**arguments)
    samples = np.array(through(source, tagger, transmitter, blocks.vector_sink_c()))
    samples = np.pad(samples.reshape(12, -1) / samples.std(), ((0, 0), (300, 0))).ravel()
    samples += on_both_sides(rng, len(samples), -26 / 64, 26 / 64)
    samples = shifted(samples, -0.1) + signals.noise(rng, len(samples), 0.003)
    source = blocks.vector_source_c((samples.conj() if is_mirrored else samples).tolist())
    assert bytes(through(source, declip.ofdm_rx(**arguments), blocks.vector_sink_b())) == data
