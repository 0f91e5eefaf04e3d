# SPDX-License-Identifier: GPL-3.0-or-later
"""What the adaptive canceller finds, and how near the noise it gets."""

import numpy as np
import pytest
from gnuradio import declip, digital
from gnuradio.declip import kernel

from support import frames, signals
from support.frames import Link, cancel, limiter, rapp

WIDE, NARROW = frames.layout(), frames.layout(52, 64)


@pytest.mark.parametrize(
    ("layout", "amplifier", "snr_db"),
    [
        (frames.layout(is_plain=True), limiter(0), 32),
        (frames.layout(constellation=256), limiter(4), 40),
        (frames.layout(constellation=1024), rapp(7), 46),
        (frames.layout(constellation=16), rapp(0, 1, 15), 28),
        (frames.layout(constellation=digital.constellation_8psk()), limiter(-1), 25),
        (frames.layout(300, 384), rapp(4.5), 32),
        (frames.layout(24, 32, 16), limiter(3), 28),
        (NARROW, limiter(3), 32),
    ],
)
def test_other_frames_come_within_a_decibel_of_the_noise(layout, amplifier, snr_db, rng):
    link = Link(rng, layout, amplifier, 40 + 20_000 // len(layout.grid))
    output, _ = cancel(layout, link.received(snr_db))
    assert link.evm_db(output, 40) < 1 - snr_db < link.evm_db(link.received(snr_db)) - 6


@pytest.mark.parametrize(("oversampling", "fft_len"), [(1, 64), (2, 128), (4, 256)])
def test_it_tells_a_digital_clipper_from_an_analogue_one(oversampling, fft_len, rng):
    link = Link(rng, NARROW, limiter(3), 200, oversampling=oversampling)
    output, canceller = cancel(NARROW, link.received(38))
    assert canceller.report()["model_fft_len"] == fft_len
    assert link.evm_db(output, 100) < -36.5


def test_the_report_and_the_model_are_the_true_ones(rng):
    link, gain = Link(rng, WIDE, rapp(4.5, 3), 56), 1.05 * np.exp(0.1j)
    received = link.received(32) * gain
    output, canceller = cancel(WIDE, received)
    report = canceller.report()
    assert (report["state"], report["cancelling"], report["symbols"]) == ("cancelling", True, 56)
    # The estimate takes the errors to be Gaussian, and an error of gain is not.
    assert report["evm_before_db"] == pytest.approx(link.evm_db(received), abs=1.5)
    assert report["evm_after_db"] == pytest.approx(link.evm_db(output, 40), abs=0.5)
    assert report["ibo_db"] == pytest.approx(4.5, abs=0.4)
    assert report["gain_db"] == pytest.approx(20 * np.log10(abs(gain)), abs=0.05)
    assert report["phase_deg"] == pytest.approx(np.degrees(0.1), abs=0.3)

    samples = signals.noise(rng, 20_000)
    true = rapp(4.5, 3)(samples.astype(complex))
    true *= np.vdot(samples, samples) / np.vdot(samples, true)
    assert signals.error_db(canceller.amplifier()(samples), true) < -42


@pytest.mark.parametrize("method", ["cnc", "ep", "dar"])
@pytest.mark.parametrize("given_db", [-1, 7, 20])
def test_a_given_model_has_its_drive_found(method, given_db, rng):
    link, model = Link(rng, WIDE, limiter(3), 20), declip.soft_limiter(given_db, 0.01, 5j)
    output, canceller = cancel(WIDE, link.received(32), amplifier=model, method=method)
    assert canceller.report()["ibo_db"] == pytest.approx(3, abs=0.15)
    assert canceller.report()["drive_db"] == pytest.approx(given_db - 3, abs=0.15)
    assert canceller.amplifier().ibo_db == canceller.report()["ibo_db"]
    # DAR leaves the distortion that lies outside the band.
    assert link.evm_db(output, 12) < (-27 if method == "dar" else -31.4)


def test_a_given_model_may_have_memory(rng):
    def amplify(x):
        earlier = np.roll(x, 1, axis=-1)
        return x + 0.3j * earlier - 0.05 * x * abs(x) ** 2 + 0.03j * earlier * abs(earlier) ** 2

    terms = [(0, 0, 0), (1, 1, 0), (0, 0, 2), (1, 1, 2)]
    model = declip.memory_polynomial(terms, [1, 0.3j, -0.05, 0.03j], input_power=0.7)
    link = Link(rng, WIDE, amplify, 42, oversampling=1, drive=1.2)
    # For a Gaussian input of power P, the linear part of x |x|^2 is 2 P x.
    delay = np.exp(-2j * np.pi * np.array(WIDE.grid.carriers) / 1024)
    received = link.amplified / (1 - 0.12 + (0.3j + 0.072j) * delay) + link.noise / 100
    output, canceller = cancel(WIDE, received, amplifier=model)
    assert link.evm_db(output, 28) < -38.5 < -25 < link.evm_db(received)
    assert canceller.report()["drive_db"] == pytest.approx(10 * np.log10(1.2 / 0.7), abs=0.3)


@pytest.mark.parametrize("layout", [WIDE, frames.layout(is_plain=True)], ids=["pilots", "none"])
@pytest.mark.parametrize("gain", [0.88, 1.1 * np.exp(-0.25j)])
def test_a_larger_error_of_the_equaliser_is_found(layout, gain, rng):
    link = Link(rng, layout, limiter(3), 20)
    assert link.evm_db(cancel(layout, link.received(32) * gain)[0], 12) < -31


def test_a_phase_that_drifts_through_each_frame_and_jitters_is_followed(rng):
    link = Link(rng, NARROW, limiter(3), 420)
    drift = np.outer(rng.uniform(-2.2, 2.2, 30), np.arange(14)).ravel()
    turn = np.exp(1j * np.radians(drift + rng.standard_normal(420)))
    assert link.evm_db(cancel(NARROW, link.received(32) * turn[:, None], 14)[0], 56) < -30.5


def test_the_distortion_that_a_preamble_left_in_the_taps_is_removed(rng):
    link = Link(rng, NARROW, limiter(3), 420)
    preamble = Link(rng, frames.layout(52, 64, 4, is_plain=True), limiter(4), 14)
    taps = (preamble.distorted[0] + link.noise[:30][::-1] * 10 ** (-32 / 20)) / preamble.sent[0]
    output, _ = cancel(NARROW, link.received(32) / np.repeat(taps, 14, axis=0), 14)
    # The taps' own noise would leave -29 dB even with a clean preamble.
    assert link.evm_db(output, 140) < -29.5


@pytest.mark.parametrize("layout", [WIDE, NARROW], ids=["wide", "narrow"])
@pytest.mark.parametrize("interpolates", [True, False])
def test_an_equaliser_may_divide_each_symbol_by_its_own_pilots(layout, interpolates, rng):
    """The bound is that same equaliser behind a linear amplifier, with the pilots' noise in it."""
    link, carriers = Link(rng, layout, limiter(3), 30_000 // len(layout.grid)), layout.grid.carriers

    def equalise(received):
        for symbol, sent, kinds in zip(received, link.sent, link.kinds, strict=True):
            pilots = np.flatnonzero(kinds < 0)
            taps = np.interp(carriers, np.take(carriers, pilots), symbol[pilots] / sent[pilots])
            yield symbol / np.where(interpolates | (kinds < 0), taps, 1)

    bound_db = link.evm_db(np.array([*equalise(link.sent + link.noise * 10 ** (-32 / 20))]))
    output, _ = cancel(layout, np.array([*equalise(link.received(32))]))
    assert link.evm_db(output, len(output) // 2) < bound_db + 1


@pytest.mark.parametrize("method", ["cnc", "ep"])
def test_pilots_and_guard_bands_that_are_not_equalised_pass_as_they_are(method, rng):
    """GNU Radio's own equalisers leave them at the scale of the DFT's output."""
    grid = declip.carrier_grid(64, range(-32, 32), [-21, -7, 7, 21], [1, 1, 1, -1])
    layout = declip.comb_layout(grid, declip.qam(64), [0, *range(27, 32), *range(-32, -26)])
    link, is_other = Link(rng, layout, limiter(3), 200), layout.kinds[0] < 0
    received = (link.received(32) * np.where(is_other, 64j, 1)).astype(np.complex64)
    output, _ = cancel(layout, received, method=method)
    assert link.evm_db(output, 60) < -30.5
    np.testing.assert_array_equal(output[:, is_other], received[:, is_other])


def test_it_follows_an_amplifier_that_drifts_steps_and_turns_linear(rng):
    layout = frames.layout(300, 512)
    canceller = kernel.frame_canceller(layout)
    for step, ibo_db in enumerate([*np.linspace(5, 3, 30), 1, 1, 40, 40]):
        link = Link(rng, layout, limiter(ibo_db), 14, oversampling=2)
        output = canceller.process(link.received(32))
        if step not in (0, 30):
            assert link.evm_db(output) < -30.5, step
        if step == 31:
            assert canceller.report()["ibo_db"] == pytest.approx(1, abs=0.4)
    assert (canceller.report()["state"], canceller.amplifier()) == ("nothing_to_cancel", None)


@pytest.mark.parametrize("amplifier", ["learn", declip.soft_limiter(3)])
def test_a_few_loud_symbols_among_quiet_ones_are_cancelled(amplifier, rng):
    """Ten symbols of 14 have pilots alone, so the other four are 1 dB above saturation."""
    kinds, known = WIDE.kinds, WIDE.known
    kinds[4:] = -1
    layout = declip.frame_layout(WIDE.grid, WIDE.constellations, kinds, known)
    link = Link(rng, layout, limiter(3), 140)
    output, _ = cancel(layout, link.received(32), amplifier=amplifier)
    assert link.evm_db(output, 70) < -30 < -14 < link.evm_db(link.received(32))


def test_symbols_of_padding_do_not_stop_the_others(rng):
    link = Link(rng, WIDE, limiter(3), 70)
    padding = declip.frame_layout(WIDE.grid, [[1 + 1j, 1.001 + 1j]], np.zeros(600))
    received, is_padding = link.received(32), np.arange(70) % 14 > 8
    received[is_padding] = Link(rng, padding, limiter(3), 25).amplified
    link.kinds[is_padding] = -1
    assert link.evm_db(cancel(WIDE, received)[0], 28) < -31.3


def test_pilots_give_a_symbol_a_phase_of_its_own(rng):
    link = Link(rng, NARROW, limiter(3), 420)
    turn = np.exp(1j * np.radians(rng.uniform(-10, 10, (420, 1))))
    assert link.evm_db(cancel(NARROW, link.received(32) * turn)[0], 56) < -29


def test_the_report_soon_forgets_a_gap(rng):
    received = Link(rng, NARROW, limiter(3), 280).received(32)
    received[100:120] = 1e6 * signals.noise(rng, (20, 52))
    assert cancel(NARROW, received)[1].report()["evm_after_db"] == pytest.approx(-31.8, abs=1)


def test_the_model_outlasts_noise_between_bursts(rng):
    link, canceller = Link(rng, WIDE, limiter(2), 28), kernel.frame_canceller(WIDE)
    canceller.process(link.received(32)[:14])
    canceller.process(signals.noise(rng, (140, 600)))
    assert not canceller.report()["cancelling"]
    assert link.evm_db(canceller.process(link.received(32)), 2) < -31


@pytest.mark.parametrize("given", ["channel", "noise"])
def test_carriers_in_a_null_count_less(given, rng):
    link, channel = Link(rng, WIDE, limiter(2), 42), np.ones(600)
    channel[200:230] = 0.003
    received = link.distorted + link.noise * 10 ** (-36 / 20) / channel
    side = {"channel": channel} if given == "channel" else {"noise": 10**-3.6 / channel**2}
    link.kinds[:, 200:230] = -1
    weighed = link.evm_db(kernel.frame_canceller(WIDE).process(received, **side), 20)
    assert weighed < link.evm_db(cancel(WIDE, received)[0], 20) - 2.5


def test_llrs_are_true_probabilities_in_the_stated_order(rng):
    link = Link(rng, WIDE, limiter(3), 42)
    _, llrs = kernel.frame_canceller(WIDE).demap(link.received(21))
    bits = np.concatenate(
        [
            (labels[kinds == kind, None] >> np.arange(width)[::-1] & 1).ravel()
            for labels, kinds in zip(link.labels, link.kinds, strict=True)
            for kind, width in enumerate((6, 2))
        ]
    )
    assert len(llrs) == len(bits) == 3 * sum(WIDE.bits)
    errors, expected = np.sum((llrs > 0) != bits), np.sum(1 / (1 + np.exp(np.abs(llrs))))
    assert errors < 0.02 * len(bits)
    assert errors == pytest.approx(expected, rel=0.15)
