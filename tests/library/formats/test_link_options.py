# SPDX-License-Identifier: GPL-3.0-or-later
"""Scattered pilots and the interleaver: what they put on the air, and what they save."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import signals
from support.air import bursts, delivered, example_link, power_of, rough_air, through_air

CLIPPED = example_link()
# A transport block of rate 1/2 that fills one symbol.
SHORT_CODE = declip.nr_ldpc(1488, 2976)


def payload_elements(link, packet):
    """The payload's symbols by carriers, from NumPy's FFT, on the scale of a pilot of 1."""
    grid, modulator = link.grid, kernel.burst_modulator(link)
    samples = modulator.modulate(packet)[link.lead_len : -link.tail_len - link.window_len]
    symbols = samples.reshape(-1, link.cp_len + grid.fft_len)[:, link.cp_len :]
    elements = np.fft.fft(symbols)[:, grid.carriers] / grid.fft_len
    header_symbols = -(-140 // len(grid.data_positions))
    return elements[2 + header_symbols :] / np.sqrt(modulator.signal_power / len(grid))


@pytest.mark.parametrize(
    ("carriers", "spacing", "cycle"),
    [(CLIPPED.grid.carriers, 32, 32), ([*range(1, 101), *range(-100, 0)], 7, 7)],
    ids=["even", "unsorted"],
)
def test_scattered_pilots_cover_the_band(carriers, spacing, cycle, rng):
    grid = declip.carrier_grid(1024, carriers)
    link = declip.burst_link(grid, declip.qam(16), 64, pilot_spacing=spacing, headroom_db=20)
    packet = rng.bytes(10_000)
    fixed = payload_elements(link, packet)
    moving = payload_elements(link.replace(scattered_pilots=True), packet)
    # Pilots are real, and no point of 16-QAM is.
    is_fixed, is_moving = abs(fixed.imag) < 0.01, abs(moving.imag) < 0.01
    assert (is_fixed == is_fixed[0]).all()
    assert (is_moving.sum(axis=1) == is_fixed[0].sum()).all()
    assert is_moving[:cycle].any(axis=0).all()
    np.testing.assert_allclose(moving[~is_moving], fixed[~is_fixed], atol=1e-4)
    # Three symbols already leave no more than half of the fixed pilots' gaps.
    ranks = np.flatnonzero(is_moving[:3, np.argsort(carriers)].any(axis=0))
    assert np.diff(ranks).max() <= (spacing + 1) // 2


@pytest.mark.parametrize(
    ("changes", "snr_db"),
    [
        ({}, 32),
        ({"method": "ep"}, 32),
        ({"method": "dar", "ibo_db": 5.0}, 36),
        ({"ibo_db": None, "amplifier": "learn"}, 32),
        ({"code": SHORT_CODE, "method": "coded"}, 17),
        ({"code": SHORT_CODE, "method": "coded", "interleaver_depth": 5}, 17),
        ({"code": declip.nr_ldpc(9000, 14004), "interleaver_depth": 2}, 20),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_each_receiver_takes_scattered_pilots_and_any_length(changes, snr_db, rng):
    link = CLIPPED.replace(scattered_pilots=True, **changes)
    sent = [rng.bytes(size) for size in (3000, 1, 182, 183, 1000, 5000)]
    assert delivered(link, rough_air(rng, link, bursts(link, sent), snr_db)) == sent


def test_the_interleaver_moves_whole_points_and_spreads_each_block_evenly(rng):
    """Two packets that differ in one transport block differ only in that block's points."""
    link = CLIPPED.replace(ibo_db=None, headroom_db=20, code=SHORT_CODE)
    packet = rng.bytes(4 * 186 - 4)
    other = packet[:-182] + rng.bytes(182)
    plain, mixed = (
        [payload_elements(link.replace(interleaver_depth=depth), data) for data in (packet, other)]
        for depth in (1, 4)
    )
    levels = [np.sort(np.round(42**0.5 * each[0].ravel())) for each in (plain, mixed)]
    np.testing.assert_array_equal(*levels)
    assert list((abs(plain[0] - plain[1]) > 0.1).sum(axis=1) > 0) == [False, False, False, True]
    differs = abs(mixed[0] - mixed[1]) > 0.1
    # One point in 64 is the same by chance.
    assert differs.sum(axis=1) == pytest.approx([496 / 4] * 4, abs=8)
    assert differs.all(axis=0).mean() < 0.05


@pytest.mark.parametrize("click", [0, 1], ids=["silence", "noise"])
@pytest.mark.parametrize("method", ["cnc", "coded"])
def test_the_interleaver_saves_packets_that_lose_a_whole_symbol(click, method, rng):
    sent = [rng.bytes(16 * 186 - 4) for _ in range(8)]

    def arriving(depth):
        link = CLIPPED.replace(code=SHORT_CODE, method=method, interleaver_depth=depth)
        samples = bursts(link, sent).reshape(len(sent), -1)
        power = power_of(samples)
        for number, burst in enumerate(samples):
            first = link.lead_len + (3 + 2 * number) * 1088
            burst[first : first + 1088] = click * signals.noise(rng, 1088, power)
        return delivered(link, through_air(rng, link, samples.ravel(), 25, spacings=0.3))

    assert arriving(1) == []
    assert arriving(16) == sent


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scattered_pilots": True, "pilot_spacing": 0}, "false for a link without pilots"),
        ({"scattered_pilots": "yes"}, "scattered_pilots is 'yes'"),
        ({"interleaver_depth": 2}, "must be 1 for a link without a code"),
        ({"interleaver_depth": 0, "code": SHORT_CODE}, "interleaver_depth is 0; it must be from 1"),
    ],
)
def test_an_option_that_cannot_work_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        CLIPPED.replace(**changes)


def test_scattered_pilots_make_no_waveform(tmp_path):
    (tmp_path / "link.toml").write_text(
        'waveform = { fft_len = 64, carriers = 48, constellation = "qpsk", cp_len = 8, '
        "pilot_carriers = [3], pilot_symbols = [1], scattered_pilots = true }"
    )
    with pytest.raises(ValueError, match="scattered pilots"):
        declip.load_waveform(tmp_path / "link.toml")
