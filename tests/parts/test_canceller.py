# SPDX-License-Identifier: GPL-3.0-or-later
"""Cancellers on resource grids whose layout, channel and noise change from symbol to symbol."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import reference, signals

POINTS = [np.array(declip.qam(order).points()) for order in (16, 4)]
LIMITER = declip.soft_limiter(3)
WIDE, SHORT = signals.centred_grid(256, 120), signals.centred_grid(48, 24)


class Frame:
    """Scattered pilots, QPSK on a stretch that moves, a few empty elements, and 16-QAM."""

    def __init__(self, rng, grid, symbols=20, noise=1e-4, is_mixed=True, model=LIMITER):
        symbol, position = np.indices((symbols, len(grid)))
        self.kinds = np.where((position + 5 * symbol) % len(grid) < 6, int(is_mixed), 0)
        is_pilot = position % 12 == 4 * (symbol % 3)
        self.kinds[is_pilot | (is_mixed & (position % 23 == symbol % 23))] = -1
        self.known = is_pilot * rng.choice([1, -1j], is_pilot.shape)
        self.labels = [rng.integers(0, len(points), is_pilot.shape) for points in POINTS]
        self.link, self.noise = reference.Link(grid, model), np.full(is_pilot.shape, noise)
        self.taps = (1 + signals.noise(rng, is_pilot.shape, 0.1)) * np.exp(1j * symbol)
        self.send(
            rng, self.fill([points[n] for points, n in zip(POINTS, self.labels, strict=True)])
        )

    def fill(self, data):
        return np.select([self.kinds == 0, self.kinds == 1], data, self.known)

    def send(self, rng, sent):
        self.sent, noise = sent, signals.noise(rng, sent.shape) * np.sqrt(self.noise)
        self.received = self.link.distort(sent) * self.taps + noise

    def decide(self, soft):
        return self.fill([p[np.abs(soft[..., None] - p).argmin(-1)] for p in POINTS])

    def bits(self):
        """Symbol by symbol, and within a symbol one constellation after the other."""
        return np.concatenate(
            [
                (self.labels[kind][i, row == kind, None] >> np.arange(width)[::-1] & 1).ravel()
                for i, row in enumerate(self.kinds)
                for kind, width in enumerate((4, 2))
            ]
        )

    def grid(self, parts):
        return parts.Grid(self.kinds.tolist(), self.known, self.received, self.taps, self.noise)

    def cancel(self, parts, method, iterations=8):
        soft = parts.cancel(method, self.link.grid, LIMITER, POINTS, iterations, self.grid(parts))
        return np.reshape(soft, self.sent.shape)


@pytest.mark.parametrize("grid", [WIDE, SHORT], ids=["one at a time", "side by side"])
@pytest.mark.parametrize("method", ["cnc", "coded"])
def test_cnc_on_a_moving_layout_is_the_float64_loop(method, grid, parts, rng):
    frame = Frame(rng, grid)
    equalised, gain = frame.received / frame.taps, reference.limiter_gain(3)
    soft = equalised / gain
    for _ in range(3):
        decided = frame.decide(soft)
        soft = decided + (equalised - frame.link.distort(decided)) / gain
    assert signals.error_db(frame.cancel(parts, method, 3), soft) < -100


@pytest.mark.parametrize(("method", "evm_db"), [("cnc", -36), ("dar", -28), ("ep", -36)])
def test_each_receiver_removes_the_distortion_of_such_a_frame(method, evm_db, parts, rng):
    frame = Frame(rng, WIDE)
    is_data = frame.kinds >= 0
    errors = [
        signals.error_db(frame.cancel(parts, name)[is_data], frame.sent[is_data])
        for name in ("none", method)
    ]
    assert errors[0] > -21
    assert errors[1] < evm_db


def test_mcnc_takes_a_channel_for_each_symbol_and_antenna(parts, rng):
    frame = Frame(rng, WIDE, 6)
    taps = signals.noise(rng, (6, 4, len(WIDE)))
    precoder = taps.conj() / np.linalg.norm(taps, axis=1, keepdims=True)
    # Each of the 4 antennas has a quarter of the power, and the back-off refers to that.
    sent = [frame.link.distort(2 * precoder[:, a] * frame.sent) / 2 for a in range(4)]
    frame.received, frame.taps = np.sum(np.stack(sent, 1) * taps, 1), taps.reshape(6, -1)
    assert signals.error_db(frame.cancel(parts, "mcnc", 0), frame.sent) > -30
    assert signals.error_db(frame.cancel(parts, "mcnc"), frame.sent) < -100


def receive(parts, method, *frames, code=None, coded_grid=None):
    grids = [frame.grid(parts) for frame in frames]
    return parts.receive(method, WIDE, frames[0].link.model, POINTS, grids, code, coded_grid)


@pytest.mark.parametrize("method", ["cnc", "ep"])
def test_the_bits_the_elements_and_the_amplifiers_output_are_those_sent(method, parts, rng):
    frame = Frame(rng, WIDE)
    (found,) = receive(parts, method, frame)
    np.testing.assert_array_equal(found["bits"], frame.bits())
    np.testing.assert_array_equal(np.array(found["llrs"]) > 0, frame.bits())
    assert signals.error_db(found["sent"], frame.sent.ravel()) < -120
    assert signals.error_db(found["amplified"], frame.link.distort(frame.sent).ravel()) < -100


def bits_lost(llrs, bits):
    """The cross-entropy, which is least for true LLRs."""
    return np.mean(np.logaddexp(0, np.where(bits, -1, 1) * np.asarray(llrs, float))) / np.log(2)


def test_llrs_allow_for_the_distortion_that_is_left(parts, rng):
    """With no cancellation all of it is left, so the true variance is known."""
    frame, gain = (
        Frame(rng, WIDE, 200, 0.003, False, declip.soft_limiter(0)),
        reference.limiter_gain(0),
    )
    frame.taps = signals.noise(rng, frame.sent.shape)
    frame.send(rng, frame.sent)
    soft, noise = frame.received / frame.taps / gain, 0.003 / np.abs(frame.taps * gain) ** 2
    distortion = np.mean(np.abs(frame.link.distort(frame.sent) / gain - frame.sent) ** 2)

    def loss_for(variances):
        logs = -(np.abs(soft[..., None] - POINTS[0]) ** 2 / variances[..., None])[frame.kinds == 0]
        ones = [np.arange(16) >> shift & 1 == 1 for shift in (3, 2, 1, 0)]
        sums = [[np.logaddexp.reduce(logs[:, pick], 1) for pick in (one, ~one)] for one in ones]
        return bits_lost(np.array([a - b for a, b in sums]).T.ravel(), frame.bits())

    ours = bits_lost(receive(parts, "none", frame)[0]["llrs"], frame.bits())
    assert ours < 1.03 * loss_for(noise + distortion)
    assert loss_for(noise) > 1.3 * ours


def test_llrs_follow_each_elements_own_noise(parts, rng):
    frame = Frame(rng, WIDE, is_mixed=False)
    frame.noise[:, 7] = 300
    frame.send(rng, frame.sent)
    llrs = np.abs(receive(parts, "cnc", frame)[0]["llrs"]).reshape(-1, 4).max(1)
    is_jammed = np.nonzero(frame.kinds == 0)[1] == 7
    assert llrs[is_jammed].max() < 1 < np.median(llrs[~is_jammed])


@pytest.mark.parametrize("method", ["coded", "cnc", "ep"])
def test_code_words_decode_while_the_pilots_move(method, parts, rng):
    """The second word's layout is not the first's, and the third has the first's again."""
    fixed = declip.carrier_grid(256, range(110))
    code = declip.nr_ldpc(1200, 4 * 4 * 110)
    frames, sent_bits = [], rng.integers(0, 2, (3, 1200), np.uint8)
    for shift, bits in zip((0, 1, 0), sent_bits, strict=True):
        frame = Frame(rng, WIDE, 4, 0.03, is_mixed=False)
        frame.kinds, frame.known = (np.roll(a, shift, 1) for a in (frame.kinds, frame.known))
        sent = frame.known.astype(complex)
        sent[frame.kinds == 0] = kernel.coded_mapper(fixed, declip.qam(16), code).map(bits).ravel()
        frame.send(rng, sent)
        assert np.abs(frame.decide(frame.cancel(parts, "cnc")) - sent).max() > 0.1
        frames.append(frame)
    found = receive(parts, method, *frames, code=code, coded_grid=fixed)
    np.testing.assert_array_equal([each["bits"] for each in found], sent_bits)
    assert all(each["is_certain"] for each in found)


def test_ep_leans_on_the_elements_that_have_the_least_noise(parts, rng):
    frame = Frame(rng, WIDE)
    frame.noise[:, 40:52] = 0.3
    frame.send(rng, frame.sent)
    is_quiet = (frame.noise < 0.3) & (frame.kinds >= 0)
    errors = []
    for stated in (frame.noise, np.full_like(frame.noise, frame.noise.mean())):
        frame.noise = stated
        errors.append(signals.error_db(frame.cancel(parts, "ep")[is_quiet], frame.sent[is_quiet]))
    assert errors[0] < errors[1] - 1
