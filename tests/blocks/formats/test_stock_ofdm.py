# SPDX-License-Identifier: GPL-3.0-or-later
"""declip.ofdm_rx behind the unchanged stock transmitter."""

import inspect

import numpy as np
import pmt
import pytest
from gnuradio import blocks, declip, digital, gr

from support import flow, signals

KEY = "packet_length"
WIDE = {
    "fft_len": 128,
    "cp_len": 12,
    "occupied_carriers": ([*range(-40, 0, 1)], [*range(-30, 0), *range(1, 20)]),
    "pilot_carriers": ([*range(1, 45)], [-44, -35, 25, 44]),
    "pilot_symbols": ([(-1) ** (k * k // 3) for k in range(44)], [1, -1, 1j, 1]),
}


def transmitted(packets, gap=0, **arguments):
    offsets = np.cumsum([0, *map(len, packets)])
    tags = [
        flow.tag(int(at), KEY, pmt.from_long(len(p)))
        for at, p in zip(offsets, packets, strict=False)
    ]
    data = np.frombuffer(b"".join(packets), np.uint8)
    result = flow.run(digital.ofdm_tx(**arguments), data, tags=tags)
    frames = np.split(result.items, [offset for offset, key in result.tags if key == KEY][1:])
    return np.concatenate([np.pad(frame, (0, gap)) for frame in frames])


def received(receiver, samples, tags=(), max_items=10_000_000, key=KEY):
    """Each packet, and its tags."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(flow.source_of(samples, tags), receiver, sink)
    graph.run(max_items)
    found = {}
    for tag in sink.tags():
        found.setdefault(tag.offset, {})[str(tag.key)] = pmt.to_python(tag.value)
    data = bytes(sink.data())
    assert sum(tags[key] for tags in found.values()) == len(data)
    return [(data[at : at + tags[key]], tags) for at, tags in sorted(found.items())]


def contents(found):
    return [data for data, _ in found]


def test_it_takes_the_stock_arguments():
    ours, stock = (inspect.signature(k.ofdm_rx.__init__).parameters for k in (declip, digital))
    described = [[(p.name, p.default) for p in each.values()] for each in (ours, stock)]
    assert described[0][: len(stock) + 1] == [*described[1], ("amplifier", None)]


@pytest.mark.parametrize("told", ["model", "learn"])
def test_it_delivers_what_the_stock_receiver_loses(told, rng):
    sent = [rng.bytes(98) for _ in range(200)]
    clean = np.pad(transmitted(sent, bps_payload=3), (500, 2000))
    power = np.mean(np.abs(clean[500:-2000]) ** 2)
    limiter = declip.soft_limiter(1, power)
    samples = flow.run(declip.amplifier_cc(limiter), clean).items
    samples += signals.noise(rng, len(samples), power / 1000)
    assert received(digital.ofdm_rx(bps_payload=3), samples) == []
    ours = declip.ofdm_rx(bps_payload=3, amplifier=limiter if told == "model" else told)
    found = contents(received(ours, samples))
    assert set(found) <= set(sent)
    assert len(found) >= 190


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"bps_payload": 2, "bps_header": 2},
        {"bps_payload": 3, "scramble_bits": True},
        {"bps_payload": 2, "sync_word2": ()},
        WIDE | {"bps_payload": 2},
    ],
    ids=["default", "qpsk", "scrambled 8psk", "one sync word", "changing carriers"],
)
@pytest.mark.parametrize("gap", [0, 333])
def test_it_reads_every_kind_of_frame(arguments, gap, rng):
    sent = [rng.bytes(size) for size in [*range(1, 40), 140]]
    samples = np.convolve(transmitted(sent, gap, **arguments), [1, 0.3j, -0.1])
    samples = samples * np.exp(2j * np.pi * 2.3 / 64 * np.arange(len(samples)))
    samples += signals.noise(rng, len(samples), 0.03)
    assert contents(received(declip.ofdm_rx(**arguments), samples)) == sent


@pytest.mark.parametrize("scramble_bits", [False, True])
@pytest.mark.parametrize("bps_header", [1, 2, 3])
def test_it_reads_every_kind_of_header(bps_header, scramble_bits, rng):
    """Lengths and numbers beyond one byte use all of the header's fields."""
    arguments = {"bps_header": bps_header, "bps_payload": 3, "scramble_bits": scramble_bits}
    sent = [rng.bytes(size) for size in [*[1] * 260, 300]]
    found = received(declip.ofdm_rx(**arguments), transmitted(sent, **arguments))
    assert [(data, tags["packet_num"]) for data, tags in found] == [
        *zip(sent, range(261), strict=True)
    ]


@pytest.mark.parametrize("method", ["cnc", "dar", "ep", "hoc"])
def test_each_receiver_delivers_more_than_none(method, rng):
    """With so few carriers, HOC is quickly trained."""
    frame = {"fft_len": 32, "cp_len": 8, "bps_header": 2, "bps_payload": 3, "scramble_bits": True}
    frame |= {"occupied_carriers": ([*range(-8, 0), *range(1, 9)],)}
    frame |= {"pilot_carriers": ([-9, 9],), "pilot_symbols": ([1, -1],)}
    sent = [rng.bytes(200) for _ in range(60)]
    clean = transmitted(sent, **frame)
    power = np.mean(np.abs(clean) ** 2)
    limiter = declip.soft_limiter(1, power)
    samples = limiter(clean) + signals.noise(rng, len(clean), power / 1000)
    plain = received(declip.ofdm_rx(**frame, amplifier=limiter, method="none"), samples)
    grid, psk = (
        declip.carrier_grid(32, [*range(-9, 0), *range(1, 10)]),
        digital.constellation_8psk(),
    )
    hoc = declip.train_lc_hoc(grid, psk, limiter, 3) if method == "hoc" else None
    found = received(declip.ofdm_rx(**frame, amplifier=limiter, method=method, hoc=hoc), samples)
    assert set(contents(found)) <= set(sent)
    assert len(found) > len(plain) + 5


def test_its_tags_are_the_stock_ones(rng):
    sent = [rng.bytes(50) for _ in range(5)]
    samples = 0.1j * np.pad(transmitted(sent, 200), (300, 2000))
    samples = samples * np.exp(2j * np.pi * -4.2 / 64 * np.arange(len(samples)))
    samples += signals.noise(rng, len(samples), 1e-5)
    keys = {"packet_length_tag_key": "length", "packet_num_tag_key": "number"}
    ours, stock = (received(k.ofdm_rx(**keys), samples, key="length") for k in (declip, digital))
    assert ours == stock
    assert contents(ours) == sent


@pytest.mark.parametrize("max_items", [1, 7, 10_000_000])
def test_nothing_is_held_back_and_a_frames_tag_goes_with_it(max_items, rng):
    sent = [rng.bytes(60) for _ in range(3)]
    samples = transmitted(sent)
    tags = [flow.tag(len(samples) // 3, "mark"), flow.tag(0, KEY, pmt.from_long(999))]
    found = received(declip.ofdm_rx(), samples, tags, max_items)
    assert contents(found) == sent
    assert ["mark" in tags for _, tags in found] == [False, True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bps_payload": 4}, "bps_payload is 4"),
        ({"sync_word1": [1, 0]}, "sync word has 2 values"),
        ({"sync_word1": [1] * 64}, "every second carrier"),
        ({"occupied_carriers": ([1, 2, 3],)}, "header's 32 bits"),
        ({"pilot_symbols": ([1],)}, "pilot_symbols has 1 values"),
        ({"sync_word2": [0] * 64}, "all zeros"),
        ({"pilot_symbols": ([1, np.nan, 1, 1],)}, "pilot_symbols.* finite"),
        ({"amplifier": "guess"}, "amplifier is 'guess'"),
        ({"iterations": -1}, "iterations is -1"),
        ({"occupied_carriers": ([*range(1, 33), 1],)}, "has 1 twice"),
        ({"method": "coded"}, "must then have a code"),
        ({"method": "mcnc"}, "must then have a precoded array"),
        ({"method": "hoc"}, "hoc is None"),
        ({"method": "dar", "amplifier": "learn"}, "it must be known"),
    ],
)
def test_a_bad_argument_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        declip.ofdm_rx(**arguments)


def test_it_leaves_numpys_generator_alone():
    np.random.seed(3)
    declip.ofdm_rx()
    assert np.random.random() == np.random.RandomState(3).random()


def test_a_prefix_as_long_as_the_symbol_still_works(rng):
    """The channel then fills every dimension. So long a prefix also blurs a few frames' timing."""
    sent = [rng.bytes(100) for _ in range(40)]
    samples = np.convolve(transmitted(sent, 200, cp_len=64, bps_payload=3), [1, 0.3j, -0.1])
    samples = np.pad(samples, 500) + signals.noise(rng, len(samples) + 1000, 0.01)
    assert len(received(declip.ofdm_rx(cp_len=64, bps_payload=3), samples)) >= 32
