# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between two radios, in float64 NumPy."""

import numpy as np
from gnuradio import declip
from gnuradio.declip import kernel
from scipy import signal

from . import signals
from .paths import ROOT

LINKS = ROOT / "examples/links"
THREE_PATHS = {0: 1, 3: 0.2j, 8: -0.1}


def example_link(name="clipped_64qam", **changes):
    return declip.load_link(LINKS / f"{name}.toml").replace(**changes)


def bursts(link, packets, gaps=None):
    modulator, parts = kernel.burst_modulator(link), []
    for number, packet in enumerate(packets):
        parts += [modulator.modulate(packet, number), np.zeros(gaps[number] if gaps else 0)]
    return np.concatenate(parts).astype(np.complex64)


def delivered(link, samples):
    return [burst.data for burst in kernel.burst_demodulator(link).process(samples) if burst.crc_ok]


def power_of(samples):
    """That of the bursts, without the gaps."""
    return np.mean(np.abs(samples[np.abs(samples) > 0].astype(complex)) ** 2)


def rapp(samples, ibo_db, smoothness=2, power=None):
    limit = np.sqrt((power or power_of(samples)) * 10 ** (ibo_db / 10))
    return samples / (1 + (np.abs(samples) / limit) ** (2 * smoothness)) ** (0.5 / smoothness)


def resampled(samples, ppm, fraction=0.0):
    """As a clock that is `ppm` faster sees them: cubic interpolation of eight times as many."""
    dense = signal.resample_poly(np.pad(samples, (0, 40)), 8, 1, window=("kaiser", 9.0))
    times = 8 * (np.arange(len(samples) * (1 + ppm * 1e-6)) / (1 + ppm * 1e-6) + 1 - fraction)
    whole, t = times.astype(int), times % 1
    weights = [-t * (t - 1) * (t - 2) / 6, (t * t - 1) * (t - 2) / 2, -t * (t + 1) * (t - 2) / 2]
    weights.append(t * (t * t - 1) / 6)
    return sum(weight * dense[whole + tap - 1] for tap, weight in enumerate(weights))


def through_air(
    rng,
    link,
    samples,
    snr_db=None,
    *,
    delay=0.0,
    paths=None,
    spacings=0.0,
    ppm=0.0,
    dc=0.0,
    image=0.0,
    wander=0.0,
    gain=1.0,
):
    """`dc` is relative to the signal, and `wander` the phase's deviation after one symbol."""
    power, fft_len = power_of(samples), link.grid.fft_len
    out = np.pad(samples.astype(complex), (int(delay) + 1, 40))
    if paths:
        taps = np.zeros(max(paths) + 1, complex)
        taps[list(paths)] = list(paths.values())
        out = np.convolve(out, taps / np.linalg.norm(taps))
    out = resampled(out, ppm, delay % 1) if ppm or delay % 1 else out[1:]
    phases = 2 * np.pi * spacings / fft_len * np.arange(len(out))
    if wander:
        phases += np.cumsum(rng.normal(0, wander / np.sqrt(fft_len), len(out)))
    out = out * np.exp(1j * phases)
    if snr_db is not None:
        out += signals.noise(rng, len(out), power * fft_len / len(link.grid) / 10 ** (snr_db / 10))
    return (gain * (out + image * out.conj() + dc * np.sqrt(power))).astype(np.complex64)


def rough_air(rng, link, samples, snr_db=32, **changes):
    usual = {"delay": 1234.4, "paths": THREE_PATHS, "spacings": 2.3, "ppm": 20, "dc": 0.1 - 0.05j}
    return through_air(rng, link, samples, snr_db, **usual | {"gain": 0.3 * np.exp(2j)} | changes)
