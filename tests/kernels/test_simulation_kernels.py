# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import declip, digital
from scipy import stats

from support.signals import centred_grid, error_db, noise

GRID = centred_grid(256, 100)


def test_the_noise_is_white_circular_and_gaussian():
    count = 1 << 21
    values = declip.kernel.add_noise(np.full(count, 3.0), 0.5, seed=7).astype(complex) - 3
    for part in (values.real, values.imag):
        assert stats.kstest(part, stats.norm(0, 0.5).cdf).pvalue > 1e-3
    # 95 values are expected beyond 10 times the mean power.
    assert np.sum(np.abs(values) ** 2 > 5) == pytest.approx(count * np.exp(-10), abs=40)
    correlations = np.fft.ifft(np.abs(np.fft.fft(values)) ** 2)[1:] / (0.5 * count)
    assert np.abs(correlations).max() < 5 / np.sqrt(count)
    assert abs(np.mean(values**2)) < 3 / np.sqrt(count)


def test_a_seed_gives_the_same_noise_on_every_target(simd_target):
    here = declip.kernel.add_noise(np.zeros(5001), 1, 3)
    declip.set_simd_target()
    assert error_db(here, declip.kernel.add_noise(np.zeros(5001), 1, 3)) < -100
    assert error_db(here, declip.kernel.add_noise(np.zeros(5001), 1, 4)) > 2


@pytest.mark.parametrize(
    ("options", "delays", "powers"),
    [
        ({}, 2.56 * np.arange(4), [0.25] * 4),
        ({"paths": 2, "delays": [0, 7.5], "powers_db": [10, 0]}, [0, 7.5], [10 / 11, 1 / 11]),
    ],
)
def test_fading_has_the_correlation_of_its_paths(options, delays, powers):
    faded, response = declip.kernel.multipath_channel(GRID, **options).process(
        np.ones((20_000, 100))
    )
    np.testing.assert_array_equal(faded, response)
    expected = np.exp(-2j * np.pi * np.outer(np.arange(100), delays) / 256) @ powers
    assert np.abs(np.mean(response * response[:, :1].conj(), 0) - expected).max() < 0.03
    assert stats.kstest(np.abs(response[:, 31]) ** 2, "expon").pvalue > 1e-3
    assert abs(np.mean(response[1:] * response[:-1].conj())) < 0.02


def test_a_fade_lasts_its_symbols_and_the_noise_has_its_power(rng):
    symbols = noise(rng, (600, 100))
    channel = declip.kernel.multipath_channel(GRID, 3, 0.1, symbols_per_fade=3)
    received, response = channel.process(symbols)
    assert (np.diff(response[:, 0]) != 0).tolist() == [k % 3 == 2 for k in range(599)]
    assert np.mean(np.abs(received - response * symbols) ** 2) == pytest.approx(0.1, rel=0.02)
    np.testing.assert_array_equal(channel.process(symbols[5:], 5)[0], received[5:])


@pytest.mark.parametrize(
    "constellation",
    [declip.qam(8), declip.qam(1024), digital.constellation_16qam(), digital.constellation_8psk()],
)
def test_errors_are_counted_as_a_search_would(constellation, rng):
    points = np.array(constellation.points())
    labels = rng.integers(len(points), size=(5, 37))
    soft = points[labels] + np.stack([noise(rng, (5, 37), power) for power in (0, 0.01, 1)])
    soft = soft[[0, 1, 1, 2]]
    found = np.abs(soft[..., None] - points).argmin(-1)
    miss = points[found] - points[labels]
    expected = [
        np.vectorize(lambda bits: int(bits).bit_count())(found ^ labels),
        found != labels,
        1 * (miss.real != 0) + (miss.imag != 0),
        np.abs(soft - points[labels]) ** 2,
    ]
    counts = declip.kernel.error_counter(constellation, 37).count(soft, points[labels])
    np.testing.assert_allclose(counts, np.stack(expected, -1).sum(2), rtol=1e-5, atol=1e-9)
