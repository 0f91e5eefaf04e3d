# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst receiver under what real radios bring, one fault at a time and in mixtures."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import air, tolerance
from support.faults import (
    CODED,
    SYMBOL,
    UNCODED,
    Scene,
    arrivals,
    band,
    clicks,
    clock,
    droop,
    echoes,
    offset,
    step,
    tone,
)


def within(symbol, sample):
    """A sample of a frame's symbol, whose prefix is its first 64."""
    return UNCODED.lead_len + symbol * SYMBOL + sample


CASES = {
    "a tone outside the band": (UNCODED, [tone(700e3, 0)]),
    "a neighbour": (UNCODED, [band(650e3, 850e3, 10)]),
    "a moving echo": (UNCODED, [echoes((0.3, 5, 10))]),
    "a faster echo, coded": (CODED, [echoes((0.3, 5, 50))]),
    "a gain step": (UNCODED, [step(-1, 0, within(9, 4))]),
    "a phase step": (UNCODED, [step(0, 15, within(9, 4))]),
    "a gain step, coded": (CODED, [step(-2, 0, within(9, 4))]),
    "a phase step, coded": (CODED, [step(0, 20, within(9, 4))]),
    "droop": (UNCODED, [droop(2)]),
    "a spur": (UNCODED, [tone(200.3e3, -30)]),
    "a strong spur, coded": (CODED, [tone(200.3e3, -15)]),
    "a click, coded": (CODED, [clicks(10, 10, [9300])]),
    "145 kHz of offset": (UNCODED, [offset(145e3)]),
    "two spurs": (UNCODED, [tone(200.3e3, -20), tone(205.3e3, -23)]),
    "spurs beside DC": (UNCODED, [tone(1.7e3, -33), tone(-7.4e3, -36)]),
    "a spur just beyond the band": (UNCODED, [tone(520e3, -20)]),
    "a spur on DC, off frequency": (UNCODED, [offset(145e3), tone(-144.9e3, -25)]),
    "DC before a step": (UNCODED, [offset(145e3), tone(-145e3, -20), step(0, 15, within(9, 4))]),
    "a spur before a step": (UNCODED, [tone(200.3e3, -20), step(-1, 15, within(9, 300))]),
    "two spurs that beat, coded": (CODED, [tone(200.3e3, -15), tone(200.4e3, -15)]),
    "opposite echoes": (UNCODED, [echoes((0.2, 5, 25), (0.2, 13, -25))]),
    "a step upwards within a window": (UNCODED, [step(2, 0, within(9, 600))]),
    "a step at a window's end, coded": (CODED, [step(-1, 0, within(9, 1040))]),
    "a step in the second sweep": (UNCODED, [step(0, 15, within(1, 412))]),
    "a step before the header": (UNCODED, [step(0, 15, within(2, 0))]),
    "half a turn, coded": (CODED, [step(0, 180, within(9, 600))]),
    "repeated clicks": (UNCODED, [clicks(10, 10, range(4000, 20000, 5000))]),
    "a strong click in the header, coded": (CODED, [clicks(30, 3, [within(2, 400)])]),
    "a jammed band, coded": (CODED, [band(125e3, 175e3, -10)]),
}


@pytest.mark.parametrize("name", CASES)
def test_every_packet_arrives(name, rng):
    assert arrivals(rng, *CASES[name]) == 10


@pytest.mark.parametrize("name", tolerance.LINKS)
def test_mixtures_within_the_manuals_limits_lose_at_most_two_packets_in_a_hundred(name):
    assert sum(tolerance.mixed_arrivals(name, seed) for seed in range(100)) >= 196


@pytest.mark.parametrize("fault", [tone(200.3e3, -15), step(0, 15, within(9, 600))])
def test_what_is_removed_leaves_the_snr_of_a_clean_link(fault, rng):
    scene = Scene(rng, UNCODED, 4)
    fault(scene)
    assert np.mean([burst.snr_db for burst in scene.received(35)]) == pytest.approx(35, abs=0.3)


def test_the_echos_motion_leaves_only_the_ici_of_the_closed_form(rng):
    """A path of power p that is f carriers off spreads (pi f)^2 / 3 of it over the others."""
    scene = Scene(rng, CODED, 4)
    echoes((0.2, 5, 40), (0.2, 13, -40))(scene)
    ici_db = 10 * np.log10(0.08 / 1.08 * (np.pi * 40 / 1953.125) ** 2 / 3)
    assert np.mean([burst.snr_db for burst in scene.received(70)]) == pytest.approx(-ici_db, abs=1)


def test_the_window_follows_the_clock_through_a_long_frame_on_a_moving_channel(rng):
    """The frame drifts by 44 samples, which is more than half of the prefix."""
    link, scene = CODED.replace(max_packet_bytes=1 << 17), Scene(rng, CODED, 1)
    sent = rng.bytes(100_000)
    samples = air.bursts(link, [sent])
    scene.link, scene.samples = link, np.pad(samples / np.sqrt(air.power_of(samples)), 3000)
    scene.age = np.zeros(len(scene.samples))
    echoes((0.4, 7, 25))(scene)
    clock(100)(scene)
    (burst,) = scene.received()
    assert (burst.crc_ok, burst.data) == (True, sent)
    assert burst.clock_offset_ppm == pytest.approx(100, abs=5)


def everything(rng, link):
    scene = Scene(rng, link, 3)
    early, late = step(1, 10, within(2, 500)), step(-1, 10, within(11, 300))
    for fault in echoes((0.3, 5, 15)), early, late, tone(-77e3, -25), clicks(10, 10, [7000]):
        fault(scene)
    return scene.sent, scene.noisy()


@pytest.mark.parametrize("link", [UNCODED, CODED], ids=["uncoded", "coded"])
def test_the_split_of_the_stream_plays_no_part(link, rng):
    sent, samples = everything(rng, link)
    whole, receiver = (
        kernel.burst_demodulator(link).process(samples),
        kernel.burst_demodulator(link),
    )
    pieces = np.split(samples, np.sort(rng.integers(0, len(samples), 200)))
    split = [burst for piece in pieces for burst in receiver.process(piece)]
    assert [burst.data for burst in whole if burst.crc_ok] == sent
    assert [(b.data, b.snr_db) for b in split] == [(b.data, b.snr_db) for b in whole]


@pytest.mark.usefixtures("simd_target")
def test_every_instruction_set_bears_them(rng):
    sent, samples = everything(rng, UNCODED)
    assert air.delivered(UNCODED, samples) == sent


def test_a_frame_that_cannot_be_decoded_is_given_up_early_with_its_true_snr(rng):
    samples = Scene(rng, CODED, 1).noisy(snr_db=8)
    # The second of its four code words ends with symbol 10.
    (burst,) = kernel.burst_demodulator(CODED).process(samples[: 3000 + within(11, 100)])
    assert not burst.crc_ok
    assert burst.snr_db == pytest.approx(8, abs=0.5)


def test_the_first_frame_after_a_fade_arrives(rng):
    faded, good = Scene(rng, CODED, 6), Scene(rng, CODED, 2)
    found = kernel.burst_demodulator(CODED).process(np.append(faded.noisy(8), good.noisy(17)))
    assert [burst.crc_ok for burst in found] == [False] * 6 + [True] * 2
    # The first three get all of the receiver's 12 rounds, and the rest only a quick try.
    assert [burst.iterations > 6 for burst in found[:6]] == [True] * 3 + [False] * 3


def test_a_link_without_clipping_is_helped_too(rng):
    link = UNCODED.replace(ibo_db=None, constellation=declip.qam(256), method="none")
    assert arrivals(rng, link, [echoes((0.3, 5, 10)), tone(200.3e3, -25)], 4, snr_db=42) == 4
