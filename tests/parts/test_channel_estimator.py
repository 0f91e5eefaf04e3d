# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel estimator alone, given what the amplifier sent."""

import numpy as np
import pytest

from support import signals

GRID, PREFIX, NOISE = signals.centred_grid(512, 256), 32, 0.01


def response(paths):
    return sum(
        g * np.exp(-2j * np.pi * np.array(GRID.carriers) * t / 512) for t, g in paths.items()
    )


def estimate(parts, rng, channels, used=1, noise=NOISE):
    sent = np.exp(2j * np.pi * rng.random(np.shape(channels))) * used
    received = sent * channels + signals.noise(rng, sent.shape, 1) * np.sqrt(noise)
    return map(np.array, parts.estimate(GRID, PREFIX, received, sent))


def test_its_error_is_that_of_its_memory_and_of_the_prefixs_dimensions(parts, rng):
    channel = response({1.5: 1, 17.3: 0.4j, 30: -0.2})
    taps, noise, moves = estimate(parts, rng, [channel] * 100)
    np.testing.assert_allclose(noise, NOISE, rtol=0.06)
    assert not moves
    # Forgetting by 1 / 1.05 averages 41 symbols. Delays within the prefix span a little more than
    # 32 * 256 / 512 = 16 of the 256 dimensions, so 16 is the bound.
    dimensions = np.mean(np.abs(taps - channel) ** 2) / (NOISE / 41 / 256)
    assert 10 < dimensions < 36


def test_carriers_that_sent_nothing_are_filled_in(parts, rng):
    channel = response({3: 1, 25: 0.5})
    taps, *_ = estimate(parts, rng, [channel] * 12, used=np.arange(256) % 2)
    assert signals.error_db(taps[2::2], channel[2::2]) < -30


def test_a_path_beyond_the_prefix_is_kept(parts, rng):
    channel = response({3: 1, 80: 0.5})
    taps, *_ = estimate(parts, rng, [channel] * 40)
    assert signals.error_db(taps, channel) < -17


def test_a_new_path_is_taken_up_within_a_few_symbols(parts, rng):
    old, new = response({3: 1}), response({3: 1, 9: 0.5})
    taps, *_ = estimate(parts, rng, [old] * 80 + [new] * 7)
    assert signals.error_db(taps, new) < -22


@pytest.mark.parametrize("radians", [0.02, 0.06, 0.2])
def test_two_echoes_that_turn_opposite_ways_are_predicted(parts, radians, rng):
    turns = np.exp(1j * radians * np.arange(41))
    channels = [response({2: 1, 9: 0.3 * turn, 20: 0.3 / turn}) for turn in turns]
    taps, noise, moves = estimate(parts, rng, channels[:-1], noise=1e-4)
    assert moves
    np.testing.assert_allclose(noise, 1e-4, rtol=0.15)
    # It beats the true channel of one symbol earlier, which is the best that no prediction can do.
    assert signals.error_db(taps, channels[-1]) < signals.error_db(channels[-2], channels[-1]) - 4


def test_a_jammed_band_gets_its_own_noise_and_does_not_spoil_the_channel(parts, rng):
    channel, true_noise = response({3: 1, 9: 0.5}), np.full(256, 1e-3)
    true_noise[100:108] = 1
    taps, noise, _ = estimate(parts, rng, [channel] * 40, noise=true_noise)
    assert np.all(np.abs(10 * np.log10(noise / true_noise)) < 4)
    # With equal weights the error would be 20 / 256 of the mean noise over 40 symbols, or -43 dB.
    assert signals.error_db(taps[:90], channel[:90]) < -50
