# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive canceller's output is never over 0.2 dB worse than its input, start-up included."""

import itertools

import numpy as np
import pytest
from gnuradio import declip, digital

from support import frames
from support.frames import Link, cancel, limiter, linear

CONSTELLATIONS = {
    "bpsk": digital.constellation_bpsk(),
    "8psk": digital.constellation_8psk(),
    **{f"{order}qam": declip.qam(order) for order in (4, 16, 64, 256)},
}
every_frame = pytest.mark.parametrize(
    ("size", "symbols", "is_plain"),
    [
        ((600, 1024), 28, False),
        ((600, 1024), 28, True),
        ((52, 64), 140, False),
        ((52, 64), 140, True),
    ],
)


def harm_db(link, snr_db, layout, **settings):
    received = link.received(snr_db)
    return link.evm_db(cancel(layout, received, **settings)[0]) - link.evm_db(received)


def test_a_linear_link_passes_to_the_bit(rng):
    layout = frames.layout()
    received = Link(rng, layout, linear, 42).received(32).astype(np.complex64)
    output, canceller = cancel(layout, received)
    np.testing.assert_array_equal(output, received)
    assert canceller.report()["state"] == "nothing_to_cancel"


@every_frame
def test_a_low_snr_or_a_wrong_model_does_no_harm(size, symbols, is_plain, rng):
    wrong = {linear: declip.soft_limiter(0), limiter(3): declip.saleh(3)}
    for order, (amplifier, model) in itertools.product((4, 16, 64), wrong.items()):
        layout = frames.layout(*size, order, is_plain)
        link = Link(rng, layout, amplifier, symbols, oversampling=2)
        for snr_db, given in itertools.product((5, 10, 14, 18, 32), ("learn", model)):
            assert harm_db(link, snr_db, layout, amplifier=given) < 0.2, (order, snr_db, given)


@every_frame
def test_a_wrong_constellation_does_no_harm(size, symbols, is_plain, rng):
    layouts = {name: frames.layout(*size, each, is_plain) for name, each in CONSTELLATIONS.items()}
    for (sent, layout), amplifier in itertools.product(
        layouts.items(), (linear, limiter(3), limiter(6))
    ):
        link = Link(rng, layout, amplifier, symbols, oversampling=2)
        for said in layouts.keys() - {sent}:
            assert harm_db(link, 38, layouts[said]) < 0.2, (sent, said)


@pytest.mark.parametrize("order", [4, 16, 64])
def test_wrong_pilots_or_carriers_do_no_harm(order, rng):
    layout = frames.layout(constellation=order)
    grid, points, kinds, known = layout.grid, layout.constellations, layout.kinds, layout.known
    shuffled = declip.carrier_grid(1024, rng.permutation(grid.carriers))
    wrong = {
        "a row late": declip.frame_layout(
            grid, points, *(np.roll(a, 1, 0) for a in (kinds, known))
        ),
        "no pilots": frames.layout(constellation=order, is_plain=True),
        "no boost": declip.frame_layout(grid, points, kinds, known * 0.75),
        "turned pilots": declip.frame_layout(grid, points, kinds, known * np.exp(0.3j)),
        "other carriers": declip.frame_layout(shuffled, points, kinds, known),
    }
    for amplifier in (linear, limiter(3), limiter(6)):
        link = Link(rng, layout, amplifier, 42, oversampling=2)
        for name, said in wrong.items():
            assert harm_db(link, 32, said) < 0.2, name


@pytest.mark.parametrize("boost_db", [-1, 0.2, 0.5, 6])
@pytest.mark.parametrize("order", [4, 64])
def test_data_with_a_boost_that_the_layout_lacks_is_left_at_it(order, boost_db, rng):
    said = frames.layout(constellation=order)
    points = [each * 10 ** (boost_db / 20) for each in said.constellations]
    sent = declip.frame_layout(said.grid, points, said.kinds, said.known)
    for amplifier in (linear, limiter(3)):
        assert harm_db(Link(rng, sent, amplifier, 42, oversampling=2), 32, said) < 0.2


def test_the_state_names_the_cause(rng):
    layout = frames.layout()
    link = Link(rng, layout, linear, 27)

    def state(received):
        return cancel(layout, received)[1].report()["state"]

    assert state(np.zeros((3, 600))) == "starting"
    assert state(link.received(8)) == "no_lock"
    assert state(link.received(32) * 1.05) == "gain_only"
    assert state(link.received(32) * 20) == "layout_mismatch"
