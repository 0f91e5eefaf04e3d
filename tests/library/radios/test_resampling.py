# SPDX-License-Identifier: GPL-3.0-or-later
"""The resampler of the commands, against tones in closed form."""

import numpy as np
import pytest
from gnuradio.declip._radios.resampling import Resampler

from support.air import example_link

LINK = example_link()
# Simple ratios, awkward ones, one that is nearly 1, and the narrowest rate that fits.
RATES_HZ = [4e6, 2.4e6, 30.72e6, 1e8 / 37, 1e6 * np.pi, 2_000_777, 1.05e6]


def streamed(resampler, samples, cuts):
    parts = [resampler.process(part) for part in np.split(np.complex64(samples), cuts)]
    return np.concatenate([*parts, resampler.flush()])


def tones(frequencies_hz, rate_hz, count):
    return np.exp(2j * np.pi * np.outer(np.arange(count) / rate_hz, frequencies_hz))


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("way", ["from_hz", "to_hz"])
def test_the_band_passes_unchanged_and_nothing_is_added(way, rate_hz):
    from_hz, to_hz = (rate_hz, 2e6) if way == "from_hz" else (2e6, rate_hz)
    resampler, band_hz = Resampler(LINK, **{way: rate_hz}), [-5e5, -123e3, 2e3, 377e3, 5e5]
    sent = tones(band_hz, from_hz, round(0.005 * from_hz)).sum(axis=1)
    got = streamed(resampler, sent, [1, 1, 50, 3000])
    got = got[len(got) // 4 : -len(got) // 4]
    expected = tones(band_hz, to_hz * (1 + 1e-6 * resampler.error_ppm), len(got))
    gains = np.linalg.lstsq(expected, got, rcond=None)[0]
    assert abs(gains) == pytest.approx(1, abs=3e-4)
    assert np.mean(abs(got - expected @ gains) ** 2) / len(band_hz) < 10 ** (-75 / 10)
    assert abs(resampler.error_ppm) < 1


@pytest.mark.parametrize("frequency_hz", [1.31e6, 2.1e6, -3.9e6, 4.4e6])
def test_a_neighbour_in_a_wide_recording_does_not_fold_into_the_band(frequency_hz):
    got = streamed(Resampler(LINK, from_hz=1e7), tones([frequency_hz], 1e7, 20_000)[:, 0], [])
    assert abs(got[100:-100]).max() < 10 ** (-78 / 20)


@pytest.mark.parametrize("rate_hz", RATES_HZ[1:5])
def test_the_result_does_not_depend_on_how_the_stream_is_split(rate_hz, rng):
    samples = rng.normal(size=(30_000, 2)) @ [1, 1j]
    whole, pieces = (
        streamed(Resampler(LINK, from_hz=rate_hz), samples, cuts)
        for cuts in ([], np.sort(rng.integers(0, len(samples), 40)))
    )
    np.testing.assert_allclose(pieces, whole, atol=1e-6)
    assert len(whole) >= len(samples) * 2e6 / rate_hz


def test_a_link_that_fills_its_rate_is_refused():
    grid = type(LINK.grid)(64, [*range(-31, 0), *range(1, 32)])
    with pytest.raises(ValueError, match="leave no room for a resampler"):
        Resampler(LINK.replace(grid=grid, cp_len=16), from_hz=4e6)
