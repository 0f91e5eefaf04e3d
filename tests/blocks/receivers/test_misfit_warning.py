# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver warns once, with the cause, when its model plainly does not fit its input."""

import re

import numpy as np
import pmt
import pytest
from gnuradio import declip, digital, gr

from support import air, arrays, flow, packets, reference, right_models
from support.signals import centred_grid, noise, random_symbols

PILOTS = range(-300, 300, 12)
ROWS = 4 / 3 * np.random.default_rng(0).choice([-1, 1], (4, len(PILOTS)))
WIDE = declip.carrier_grid(1024, range(-300, 300), PILOTS, ROWS)
NARROW, MODES = centred_grid(128, 48), declip.oam.grid(8)
QAM, LIMITER = declip.qam(64), declip.soft_limiter(3.0)
GAIN = reference.limiter_gain(3.0)
NUMBER = r"([-+\d.]*\d)"


@pytest.fixture
def warnings(capfd):
    """Gives the warnings since the last call. A command's test may have left them hidden."""
    level = gr.logging().default_level()
    gr.logging().set_default_level(gr.log_levels.warn)
    yield lambda: re.findall(r":warning: the model does not fit(.*)", "".join(capfd.readouterr()))
    gr.logging().set_default_level(level)


def received(rng, grid=WIDE, ibo_db=3.0, snr_db=32, points=QAM, values=12_000):
    sent = random_symbols(rng, grid, points, values // len(grid))
    clean = reference.Link(grid, declip.soft_limiter(ibo_db)).distort(sent)
    return np.complex64(clean + noise(rng, clean.shape, np.var(clean) / 10 ** (snr_db / 10)))


def cnc(grid=WIDE, model=LIMITER):
    return declip.cnc_receiver_vcvc(grid, QAM, model)


def figures(pattern, found):
    """The numbers at the # signs of a pattern, in the one warning that there must be."""
    (text,) = found
    match = re.search(pattern.replace("#", NUMBER), text)
    assert match, text
    return [float(number) for number in match.groups()]


def multipath(rows):
    return rows * np.fft.fft([0.7, 0.5j, -0.4, 0.3], rows.shape[1])


ABSORBED = "off by # dB and # degrees.*pilot-based equaliser.*canceller_vcvc"
ABSORBED_DB = -20 * np.log10(GAIN)
# For each fault: the transmitter, what befalls its signal, the warning, and the figures in that.
FAULTS = {
    "pilot-based equaliser": ({}, lambda y: y / GAIN, ABSORBED, [ABSORBED_DB, 0]),
    "scale": ({}, lambda y: y / 100, "off by # dB and # degrees. Correct", [-40, 0]),
    "phase": ({}, lambda y: y * np.exp(0.3j), "off by # dB and # degrees. Correct", [0, 17.2]),
    "driven harder": ({"ibo_db": 0.0}, None, "about # dB less.*canceller_vcvc", [3]),
    "driven less": ({"ibo_db": 7.0}, None, "about # dB more.*canceller_vcvc", [4]),
    "linear": ({"ibo_db": 60.0}, None, "probably linear", []),
    "QPSK": ({"points": declip.qam(4)}, None, "looks like #-QAM", [4]),
    "256-QAM": ({"points": declip.qam(256), "snr_db": 36}, None, "looks like #-QAM", [256]),
    "FFT shift": ({}, lambda y: np.fft.fftshift(y, 1), "halves of each vector swapped", []),
    "multipath": ({}, multipath, "gain varies.*Equalise", []),
    "delay": ({}, lambda y: y * np.exp(0.05j * np.arange(y.shape[1])), "phase varies", []),
    "scale in noise": ({"snr_db": 15}, lambda y: y / 4, "# dB weaker", [12]),
    "phase in noise": ({"snr_db": 15}, lambda y: y * np.exp(0.4j), "and # degrees", [22.9]),
}


@pytest.mark.parametrize("grid", [WIDE, NARROW], ids=["wide", "narrow"])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_warning_names_the_cause_and_measures_it(fault, grid, rng, warnings):
    transmitter, spoil, pattern, expected = FAULTS[fault]
    rows = received(rng, grid, **transmitter)
    flow.run(cnc(grid), spoil(rows) if spoil else rows)
    # Without decisions a phase has a standard error of a degree.
    tolerance = 3 if fault == "phase in noise" else 0.5
    assert figures(pattern, warnings()) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("snr_db", [5, 32])
@pytest.mark.parametrize(("lost", "words"), [(1, "1 symbol late"), (3, "1 symbol early")])
def test_pilots_that_are_out_of_step(lost, words, snr_db, rng, warnings):
    flow.run(cnc(), received(rng, snr_db=snr_db)[lost:])
    figures(f"out of step.* {words}.*canceller_vcvc", warnings())


def test_pilots_show_what_decisions_cannot(rng, warnings):
    rows = received(rng, ibo_db=0.0, snr_db=12) / reference.limiter_gain(0.0)
    flow.run(cnc(model=declip.soft_limiter(0.0)), rows)
    assert figures(ABSORBED, warnings())[0] == pytest.approx(2.26, abs=0.5)

    other = declip.carrier_grid(1024, WIDE.carriers, PILOTS, rng.choice([-4 / 3, 4 / 3], (3, 50)))
    flow.run(cnc(), received(rng, other, ibo_db=3.0))
    figures("pilots are not the grid's", warnings())


@pytest.mark.parametrize("model_db", [-4.0, 4.0])
def test_a_model_4_db_off_at_a_ber_of_half_a_percent(model_db, rng, warnings):
    grid = centred_grid(1024, 512)
    flow.run(cnc(grid, declip.soft_limiter(model_db)), received(rng, grid, 0.0, snr_db=21.5))
    word = "less" if model_db > 0 else "more"
    assert figures(f"about # dB {word}", warnings()) == pytest.approx([4], abs=1)


@pytest.mark.parametrize("before", ["noise", "silence", "nan"])
def test_a_signal_that_starts_late_is_checked(before, rng, warnings):
    lead = noise(rng, (100, 600), 1e-3) * {"noise": 1, "silence": 0, "nan": np.nan}[before]
    flow.run(cnc(), np.vstack([lead, received(rng, values=90_000) / GAIN]))
    figures(ABSORBED, warnings())


def test_a_channel_is_allowed_for_whether_it_is_given_or_divided_out(rng, warnings):
    clean = received(rng, snr_db=99) / GAIN
    taps = right_models.rayleigh(rng, clean.shape, 1)
    faded = clean * taps + noise(rng, clean.shape, 1e-3)
    for inputs in ([faded, taps], [faded / taps]):
        flow.run(cnc(), *inputs)
        assert figures(ABSORBED, warnings()) == pytest.approx([ABSORBED_DB, 0], abs=0.3)


def stream_receiver(make, grid=NARROW, ibo_db=3.0, dtype=np.complex64):
    def run(rng, factor):
        flow.run(make(), factor * received(rng, grid, ibo_db), dtype=dtype)

    return run


def array_receiver(users, is_coded=False):
    def run(rng, factor):
        channels = noise(rng, (users, 4, 48))
        precoder = channels.conj() / np.linalg.norm(channels, axis=1, keepdims=True) / users**0.5
        sent = [random_symbols(rng, NARROW, QAM, 200) for _ in range(users)]
        rows = factor * arrays.Array(NARROW, LIMITER, channels[0], precoder).propagate(sent)
        link = {"antennas": 4, "channel": channels[0], "precoder": precoder}
        if is_coded:
            flow.run(coded(**link), rows, dtype=np.uint8)
        else:
            block = declip.mcnc_receiver_vcvc(NARROW, QAM, LIMITER, users=users, **link)
            flow.run(block, rows, *sent[1:])

    return run


def coded(**link):
    return declip.coded_receiver_vcb(
        NARROW, QAM, LIMITER, declip.nr_ldpc(400, 576), 1e-3, 1, **link
    )


def whole_receiver(rng, factor):
    rows = factor * received(rng, NARROW)
    samples = reference.Link(NARROW, LIMITER).to_time(rows).ravel()
    flow.run(declip.cancelling_ofdm_rx_cb(NARROW, QAM, LIMITER), samples, dtype=np.uint8)


def hoc():
    return declip.hoc_receiver_vcvc(declip.train_lc_hoc(MODES, QAM, LIMITER, 3, 500))


NETWORK = declip.load_unfolded("uca8-64qam-g1.26-l8")
RECEIVERS = {
    "dar": stream_receiver(lambda: declip.dar_receiver_vcvc(NARROW, QAM, LIMITER)),
    "ep": stream_receiver(lambda: declip.ep_receiver_vcvc(NARROW, QAM, LIMITER, 2)),
    "coded": stream_receiver(coded, dtype=np.uint8),
    "hoc": stream_receiver(hoc, MODES),
    "modes": stream_receiver(lambda: cnc(MODES), MODES),
    "unfolded": stream_receiver(
        lambda: declip.unfolded_cnc_vcvc(NETWORK),
        declip.carrier_grid(NETWORK.fft_len, range(8)),
        NETWORK.ibo_db,
    ),
    "mcnc": array_receiver(1),
    "joint": array_receiver(2),
    "coded array": array_receiver(1, is_coded=True),
    "hierarchical": whole_receiver,
}


@pytest.mark.parametrize("name", RECEIVERS)
def test_every_receiver_checks_its_input(name, rng, warnings):
    RECEIVERS[name](rng, 1)
    assert warnings() == []
    RECEIVERS[name](rng, 2.5)
    assert figures("# dB", warnings()) == pytest.approx([8], abs=0.3)


def test_the_output_and_the_warning_do_not_depend_on_the_split(rng, warnings):
    rows = received(rng, NARROW) / GAIN
    expected = declip.kernel.cnc_receiver(NARROW, QAM, LIMITER).process(rows)
    for max_items in (1, 37, 1000):
        np.testing.assert_array_equal(
            flow.run(cnc(NARROW), rows, max_items=max_items).items, expected
        )
    first, *others = warnings()
    assert others == [first, first]


@pytest.mark.parametrize(
    ("setter", "value", "count"),
    [("iterations", 3, 1), ("threads", 2, 1), ("ibo_db", -2.0, 2), ("ibo_db", 3.0, 1)],
)
def test_only_another_model_is_warned_of_again(setter, value, count, rng, warnings):
    block, rows = cnc(model=declip.soft_limiter(7.0)), received(rng, values=24_000)
    flow.run_with_pause(block, rows, (20, 20), lambda: getattr(block, "set_" + setter)(value))
    assert len(warnings()) == count


def test_symbols_in_flight_when_both_ends_change_are_no_misfit(rng, warnings):
    old, new = received(rng), received(rng, ibo_db=0.0)
    for repeats, count in ((1, 0), (130, 1)):
        block, rows = cnc(), np.vstack([old, np.tile(old, (repeats, 1)), new])
        flow.run(block, rows[:20])
        block.set_ibo_db(0.0)
        flow.run(block, rows[20:])
        assert len(warnings()) == count


def test_symbols_in_flight_when_the_channel_is_set_are_no_misfit(rng, warnings):
    block, rows = cnc(), received(rng, values=60_000)
    flow.run(block, rows[:4])
    block.set_channel(np.full(600, 0.5))
    flow.run(block, rows)
    assert warnings() == []
    flow.run(block, np.tile(rows, (25, 1)))
    assert figures("off by # dB", warnings()) == pytest.approx([6], abs=0.1)


def test_a_receiver_that_does_not_rely_on_its_model_is_silent(rng, warnings):
    rows = received(rng) / GAIN
    flow.run(declip.cnc_receiver_vcvc(WIDE, QAM, LIMITER, 0), rows)
    flow.run(declip.cnc_receiver_vcvc(WIDE, QAM, LIMITER, weight_ranges=[(-300, 299)]), rows)
    assert warnings() == []


def test_a_right_model_is_never_warned_of(warnings):
    for seed in range(40):
        right_models.run_link(seed)
        assert warnings() == [], seed


@pytest.mark.parametrize(("ibo_db", "count"), [(3.0, 0), (60.0, 1)])
def test_the_modem_warns_when_cancelling_adds_error(ibo_db, count, rng, warnings):
    link = declip.burst_link(NARROW, declip.qam(16), 16, ibo_db=3.0)
    samples = air.bursts(link.replace(ibo_db=ibo_db), [rng.bytes(300) for _ in range(20)])
    packets.receive(declip.burst_rx(link), samples + noise(rng, len(samples), 1e-6))
    assert len(warnings()) == count


@pytest.mark.parametrize(("ibo_db", "count"), [(2.0, 0), (60.0, 1)])
def test_ofdm_rx_warns_when_cancelling_adds_error(ibo_db, count, rng, warnings):
    tags = [flow.tag(90 * k, "packet_length", pmt.from_long(90)) for k in range(20)]
    sent = flow.run(digital.ofdm_tx(), rng.integers(0, 256, 1800, np.uint8), tags=tags).items
    power = np.mean(np.abs(sent) ** 2)
    samples = np.pad(reference.amplify(declip.soft_limiter(ibo_db, power), sent), 500)
    receiver = declip.ofdm_rx(amplifier=declip.soft_limiter(2.0, power))
    flow.run(receiver, samples + noise(rng, len(samples), power * 1e-4), dtype=np.uint8)
    assert len(warnings()) == count
