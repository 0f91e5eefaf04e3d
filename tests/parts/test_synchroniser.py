# SPDX-License-Identifier: GPL-3.0-or-later
"""The synchroniser alone, on a preamble of random points that no format has."""

import numpy as np
import pytest

from support import signals
from support.interference import neighbour, shifted, tone

GRID, CP_LEN, START = signals.centred_grid(256, 200), 32, 1500


def preamble_and_samples(rng, symbols=2):
    rows = np.exp(2j * np.pi * rng.random((symbols + 3, len(GRID))))
    rows[0] *= np.sqrt(2) * (np.array(GRID.carriers) % 2)
    spectra = np.zeros((len(rows), 256), complex)
    spectra[:, GRID.carriers] = rows
    bodies = np.fft.ifft(spectra, norm="ortho")
    return rows[:symbols], np.pad(np.hstack([bodies[:, -CP_LEN:], bodies]).ravel(), START)


def offset_by(samples, spacings):
    return samples * np.exp(2j * np.pi * spacings / 256 * np.arange(len(samples)))


@pytest.mark.parametrize("symbols", [1, 2])
@pytest.mark.parametrize("spacings", [0, 0.97, -5.4, 15.2, -63.6])
def test_it_finds_the_start_and_the_frequency_offset(spacings, symbols, parts, rng):
    preamble, samples = preamble_and_samples(rng, symbols)
    samples = offset_by(samples, spacings) + 2j + signals.noise(rng, len(samples), 0.01)
    (start,) = parts.synchronise(GRID, CP_LEN, preamble, [1e-3 * samples])
    assert start["offset"] == START
    # Schmidl and Cox's variance is 1 / (pi^2 * 128 * SNR), a deviation of 0.003 here.
    assert start["frequency"] == pytest.approx(spacings, abs=0.012)


def test_the_window_leaves_equal_room_before_and_after_the_paths(parts, rng):
    preamble, samples = preamble_and_samples(rng)
    (start,) = parts.synchronise(GRID, CP_LEN, preamble, [0.4 * samples + np.roll(samples, 20)])
    assert start["offset"] == START + 20
    # Windows from START + 20 to START + CP_LEN see one symbol alone on both paths.
    assert start["window"] == pytest.approx(START + 26, abs=1)


def test_it_searches_on_all_antennas_and_measures_on_the_strongest(parts, rng):
    preamble, samples = preamble_and_samples(rng)
    antennas = np.outer([0, 0.3j, -1], offset_by(samples, 3.3))
    antennas += signals.noise(rng, antennas.shape, 0.01)
    assert parts.synchronise(GRID, CP_LEN, preamble, antennas[:1]) == []
    (start,) = parts.synchronise(GRID, CP_LEN, preamble, antennas)
    assert (start["offset"], start["antenna"]) == (START, 2)
    assert start["frequency"] == pytest.approx(3.3, abs=0.012)


def test_another_preamble_with_like_halves_is_not_taken(parts, rng):
    (preamble, _), (_, samples) = preamble_and_samples(rng), preamble_and_samples(rng)
    assert parts.synchronise(GRID, CP_LEN, preamble, [samples]) == []


def test_an_offset_beyond_a_quarter_of_the_sample_rate_is_not_taken(parts, rng):
    preamble, samples = preamble_and_samples(rng)
    assert parts.synchronise(GRID, CP_LEN, preamble, [offset_by(samples, 70.2)]) == []


def test_a_mirrored_preamble_has_the_offset_that_it_had_before(parts, rng):
    preamble, samples = preamble_and_samples(rng)
    (start,) = parts.synchronise(GRID, CP_LEN, preamble, [offset_by(samples, 9.3).conj()])
    assert start["offset"] == START
    assert start["frequency"] == pytest.approx(9.3, abs=1e-3)


def test_a_neighbour_does_not_make_its_antenna_the_strongest(parts, rng):
    preamble, samples = preamble_and_samples(rng)
    antennas = np.outer([0.5, 1], samples) + signals.noise(rng, (2, len(samples)), 0.01)
    antennas += np.outer([1, 0.3], neighbour(rng, len(samples), 0.45, 0.55, 15))
    starts = parts.synchronise(GRID, CP_LEN, preamble, antennas)
    assert {(start["offset"], start["antenna"]) for start in starts} == {(START, 1)}


SHAPES = {64: (52, 16), 256: (200, 32), 1024: (512, 64)}


def errors_through(parts, rng, fft_len, channel, symbols=2):
    """Those of the offset, the window and the frequency, in the start that is nearest the truth.

    `channel` gets the frame at unit power and an SNR of 26 dB, its band's edges and its start.
    """
    carriers, cp_len = SHAPES[fft_len]
    grid, first = signals.centred_grid(fft_len, carriers), int(rng.integers(2500, 3500))
    rows = np.exp(2j * np.pi * rng.random((6, carriers)))
    rows[0] *= np.sqrt(2) * (np.array(grid.carriers) % 2)
    spectra = np.zeros((len(rows), fft_len), complex)
    spectra[:, grid.carriers] = rows
    bodies = np.fft.ifft(spectra) * fft_len / np.sqrt(carriers)
    samples = np.pad(np.hstack([bodies[:, -cp_len:], bodies]).ravel(), (first, 2 * fft_len + 200))
    offset = rng.uniform(-0.1, 0.1)
    samples = shifted(samples, offset) + signals.noise(rng, len(samples), 0.0025)
    band = offset + np.array([-0.5, 0.5]) * carriers / fft_len
    starts = parts.synchronise(grid, cp_len, rows[:symbols], [channel(samples, band, first)])
    truth = np.array([first, first + cp_len / 2, offset * fft_len])
    assert starts
    return min(
        (np.abs([s["offset"], s["window"], s["frequency"]] - truth) for s in starts), key=sum
    )


@pytest.mark.parametrize(
    "levels_db", [[0], [-30] * 4, [-10] * 4, [0] * 4, [0, -5, -15, -25]], ids=str
)
@pytest.mark.parametrize(("fft_len", "symbols"), [(64, 1), (64, 2), (256, 2), (1024, 2)])
def test_spurs_in_the_band_hide_no_frame(fft_len, symbols, levels_db, parts, rng):
    def spurs(samples, band, _):
        return samples + sum(tone(rng, len(samples), rng.uniform(*band), db) for db in levels_db)

    for _ in range(5):
        errors = errors_through(parts, rng, fft_len, spurs, symbols)
        # One tone at -10 dB that was left in could move the frequency by 0.1 / pi.
        assert np.all(errors <= [0, 1, 0.03])


@pytest.mark.parametrize("place", [-0.2, 0.3, 0.8, 1.6])
@pytest.mark.parametrize("event", ["click", "step up", "step down"])
def test_a_click_or_a_gain_step_in_the_preamble_hides_no_frame(event, place, parts, rng):
    def channel(samples, _, first):
        at = first + int(place * 1088)
        if event == "click":
            samples[at : at + 10] += signals.noise(rng, 10, 1000)
        else:
            samples[at:] *= 2 if event == "step up" else 0.5
        return samples

    errors = errors_through(parts, rng, 1024, channel)
    assert np.all(errors <= [0, 1, 0.02])


@pytest.mark.parametrize("kind", ["tones", "neighbour"])
def test_interference_alone_is_seldom_taken_for_a_preamble(kind, parts, rng):
    """Each false preamble has a chance of 1 in 256 to pass a stock header's check."""
    count, grid = 300_000, signals.centred_grid(64, 52)
    preamble = rng.choice([-1.0, 1.0], (2, 52))
    preamble[0] *= np.sqrt(2) * (np.array(grid.carriers) % 2)
    samples = signals.noise(rng, count)
    if kind == "tones":
        samples += sum(tone(rng, count, rng.uniform(-0.4, 0.4), 25) for _ in range(4))
    else:
        samples += neighbour(rng, count, 0.46, 0.5, 40)
    assert len(parts.synchronise(grid, 16, preamble, [samples])) <= 2
