# SPDX-License-Identifier: GPL-3.0-or-later
"""`recover` gives the symbols that were sent, or says that it cannot."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip._links.description import read_constellation

from support.clipped_captures import ClippedCapture
from support.signals import error_db, noise, random_symbols

FFT_LEN, CP_LEN, SYMBOLS = 512, 16, 20
SYMBOL_LEN = FFT_LEN + CP_LEN
RANGES = {"fixed": (), "common": ((-256, 255),), "per-range": ((-100, -1), (0, 100))}
LIMITER = declip.soft_limiter(3.0)


def make(rng, name="64qam", gain="common", model=LIMITER, snr_db=35, drive_db=0, grid=None):
    grid = grid or declip.carrier_grid(FFT_LEN, range(-100, 100))
    constellation = read_constellation("constellation", name)
    symbols = random_symbols(rng, grid, constellation, SYMBOLS)
    weights = np.full(symbols.shape, 10 ** (drive_db / 20))
    if gain == "per-range":
        weights *= np.repeat(rng.uniform(0.85, 1.15, (SYMBOLS, 2)), 100, axis=1)
    waveform = declip.Waveform(grid, constellation, CP_LEN, weight_ranges=RANGES[gain])
    return ClippedCapture.of(rng, waveform, model, symbols, weights, snr_db)


def dropping(first, count):
    return lambda x: np.delete(x, np.s_[first : first + count])


def offset(carriers):
    return lambda x: x * np.exp(2j * np.pi * carriers / FFT_LEN * np.arange(len(x)))


@pytest.mark.parametrize("gain", RANGES)
@pytest.mark.parametrize(
    ("name", "ibo_db", "factor"),
    [
        ("bpsk", 0, 1e-4),
        ("qpsk", 0, 3e4 * np.exp(0.5j)),
        ("8psk", 1, 1.19),
        ("32qam", 2, 0.7),
        ("64qam", 3, 1000 * np.exp(-0.6j)),
        ("256qam", 5, 1e-4 * np.exp(0.4j)),
    ],
)
def test_the_level_and_the_phase_are_found(name, ibo_db, factor, gain, rng):
    link = make(rng, name, gain, declip.rapp(ibo_db, 4.0, 0.1, 2j), snr_db=45)
    result, soft = link.soft_symbols(factor * link.received)
    assert result.gain_db == pytest.approx(20 * np.log10(abs(factor)), abs=0.1)
    assert result.phase_deg == pytest.approx(np.angle(factor, deg=True), abs=0.2)
    assert error_db(soft, link.symbols) < -41


@pytest.mark.parametrize("level_db", [0, 40])
@pytest.mark.parametrize("drive_db", [-3, 1.5])
def test_a_change_of_drive_is_told_from_a_change_of_level(drive_db, level_db, rng):
    link = make(rng, model=declip.soft_limiter(4.0), drive_db=drive_db, snr_db=45)
    result, soft = link.soft_symbols(10 ** (level_db / 20) * link.received)
    assert result.gain_db == pytest.approx(level_db, abs=0.1 if level_db else 0)
    assert error_db(soft, link.symbols) < -42


@pytest.mark.parametrize(
    ("name", "snr_db", "gain"),
    [("qpsk", 5, "per-range"), ("qpsk", 5, "fixed"), ("64qam", 19, "common")],
)
def test_a_noisy_capture_succeeds(name, snr_db, gain, rng):
    link = make(rng, name, gain, declip.soft_limiter(5.0), snr_db)
    result, soft = link.soft_symbols(300 * link.received, reference=link.sent)
    assert 0.01 < link.ber(soft) < 1.5 * declip.theory.qam_ber(4 if snr_db == 5 else 64, snr_db)
    assert result.warnings == ()


def test_the_lock_metric_follows_its_closed_form(rng):
    link = make(rng, gain="fixed", model=declip.soft_limiter(40.0), snr_db=22)
    expected = np.exp(-(np.pi**2) * 10 ** (-22 / 10) / (4 / 42))
    assert link.soft_symbols()[0].lock == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("snr_db", [30, 300])
def test_an_undistorted_capture_succeeds_with_any_model(snr_db, rng):
    link = make(rng, model=declip.soft_limiter(40.0), snr_db=snr_db)
    for model in (link.model, LIMITER):
        assert link.ber(replace(link, model=model).soft_symbols()[1]) == 0


def test_no_iterations_succeed_where_only_cancellation_gives_lock(rng):
    link = make(rng, "256qam", snr_db=45)
    result, soft = link.soft_symbols(50 * link.received, iterations=0)
    assert link.ber(soft) > 0.02
    assert replace(result.before, points=None) == replace(result.after, points=None)


@pytest.mark.parametrize("delay", [9, 200, -3])
def test_a_wrong_delay_is_corrected(delay, rng):
    link = make(rng)
    late = np.pad(link.received, (delay, 0)) if delay > 0 else link.received[-delay:]
    result, soft = link.soft_symbols(late)
    assert result.delay == pytest.approx(delay, abs=0.01)
    assert link.ber(soft) == 0


def test_noise_between_bursts_is_not_scored(rng):
    link = make(rng)
    bursts = np.pad(link.received, (60 * SYMBOL_LEN, 9 * SYMBOL_LEN))
    result, soft = link.soft_symbols(9 * (bursts + noise(rng, len(bursts), 1e-3)))
    assert result.unscored_symbols == 69
    assert link.ber(soft[60:-9]) == 0


@pytest.mark.parametrize("spoil", [lambda x: -x, lambda x: x * np.exp(2j), np.conj])
def test_pilots_or_a_reference_settle_what_the_constellation_cannot(spoil, rng):
    carriers = range(-100, 101)
    link = make(rng, grid=declip.carrier_grid(FFT_LEN, carriers))
    assert link.ber(link.soft_symbols(spoil(link.received), reference=link.sent)[1]) == 0
    pilots = [-21, -7, 7, 21], [[1, 1, 1, -1], [-1, 1j, 1, 1]]
    link = make(rng, grid=declip.carrier_grid(FFT_LEN, carriers, *pilots))
    assert link.ber(link.soft_symbols(spoil(link.received))[1]) == 0


def test_a_phase_that_nothing_settles_gets_a_warning(rng):
    link = make(rng)
    (warning,) = link.soft_symbols(link.received * np.exp(2j))[0].warnings
    assert "rotated by a multiple of 90 degrees" in warning


def test_swapped_i_and_q_are_named_and_can_be_exchanged(rng):
    link = make(rng, model=declip.saleh(14.0))
    swapped = 1j * link.received.conj()
    with pytest.raises(declip.JobFailedError, match="I and Q seem to be swapped"):
        link.soft_symbols(swapped)
    assert link.ber(link.soft_symbols(swapped, swap_iq=True)[1]) == 0


@pytest.mark.parametrize(
    ("name", "gain", "spoil", "cause"),
    [
        ("64qam", "common", np.random.default_rng(2).permutation, "little better than chance"),
        ("8psk", "fixed", np.random.default_rng(2).permutation, "little better than chance"),
        ("64qam", "fixed", dropping(8000, 37), "from about symbol 15 on"),
        ("qpsk", "fixed", dropping(8000, 2), "from about symbol 15 on"),
        ("qpsk", "per-range", dropping(8000, 2), "from about symbol 15 on"),
        ("qpsk", "common", dropping(300, 50), "the first one is lost"),
        ("qpsk", "common", offset(0.02), "phase does not stay"),
        ("qpsk", "per-range", offset(0.1), "phase does not stay"),
        ("qpsk", "common", offset(0.243), r"frequency offset of about 0\.24 "),
        ("64qam", "fixed", offset(0.12), r"frequency offset of about 0\.12 "),
    ],
)
def test_a_spoiled_capture_fails(name, spoil, cause, gain, rng):
    link = make(rng, name, gain)
    options = {"reference": link.sent} if gain == "common" else {}
    with pytest.raises(declip.JobFailedError, match=cause):
        link.soft_symbols(spoil(link.received), **options)


@pytest.mark.parametrize(
    ("sent", "stated"),
    [("qpsk", "64qam"), ("16qam", "qpsk"), ("64qam", "256qam"), ("bpsk", "8psk")],
)
def test_the_true_constellation_is_named(sent, stated, rng):
    link = make(rng, sent, "fixed")
    link.waveform = replace(link.waveform, constellation=read_constellation("", stated))
    with pytest.raises(declip.JobFailedError, match=f"fit {sent} better"):
        link.soft_symbols(reference=link.sent)


def test_a_waveform_with_too_many_carriers_fails(rng):
    link = make(rng, "16qam")
    link.waveform = replace(link.waveform, grid=declip.carrier_grid(FFT_LEN, range(-100, 102)))
    with pytest.raises(declip.JobFailedError, match=r"empty \(100, 101\)"):
        link.soft_symbols()


@pytest.mark.parametrize(
    ("truth", "model", "options", "cause"),
    [
        (declip.soft_limiter(6.0), declip.soft_limiter(1.0), {"gain_db": 0}, "makes the fit"),
        (LIMITER, declip.soft_limiter(40.0), {}, "does not describe"),
        (declip.soft_limiter(4.0), declip.saleh(9.0), {}, "does not describe"),
    ],
    ids=["stale", "linear", "false AM/PM"],
)
def test_a_wrong_model_fails(truth, model, options, cause, rng):
    link = replace(make(rng, "16qam", model=truth), model=model)
    with pytest.raises(declip.JobFailedError, match=cause):
        link.soft_symbols(**options)
    assert cause in link.soft_symbols(strict=False, **options)[0].failure


def test_a_stale_model_fails_with_a_fixed_drive_and_is_rescaled_with_a_free_one(rng):
    link = replace(make(rng, gain="fixed"), model=declip.soft_limiter(7.0))
    with pytest.raises(declip.JobFailedError, match="at another level"):
        link.soft_symbols()
    link.waveform = replace(link.waveform, weight_ranges=RANGES["common"])
    result, soft = link.soft_symbols()
    assert (link.ber(soft), result.gain_db) == (0, pytest.approx(-4, abs=0.1))


@pytest.mark.parametrize("iterations", [0, 8])
def test_a_filter_that_the_model_lacks_fails(iterations, rng):
    link = make(rng)
    echo = link.received + 0.09 * np.roll(link.received, 5)
    with pytest.raises(declip.JobFailedError, match="frequency response is not the model's"):
        link.soft_symbols(echo, iterations=iterations)


def test_a_model_that_helps_only_in_part_gets_a_warning(rng):
    link = replace(make(rng, "16qam", model=declip.saleh(9.0)), model=LIMITER)
    assert "the model leaves distortion" in link.soft_symbols()[0].warnings[0]


def test_a_lost_symbol_shows_against_the_reference(rng):
    link = make(rng)
    received = np.delete(link.received, np.s_[10 * SYMBOL_LEN : 11 * SYMBOL_LEN])
    with pytest.raises(declip.JobFailedError, match="9 symbols, from about symbol 10 on, are not"):
        link.soft_symbols(received, reference=link.sent)
