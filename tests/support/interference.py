# SPDX-License-Identifier: GPL-3.0-or-later
"""What else is on the air. Frequencies are in cycles a sample, and levels in dB above 1."""

import numpy as np

from . import signals


def shifted(samples, frequency):
    return samples * np.exp(2j * np.pi * frequency * np.arange(len(samples)))


def tone(rng, count, frequency, level_db):
    amplitude = 10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random())
    return shifted(np.full(count, amplitude), frequency)


def neighbour(rng, count, low, high, level_db):
    """Noise that fills the frequencies from `low` to `high`, and no others."""
    spectrum = np.fft.fft(signals.noise(rng, count))
    spectrum[(np.arange(count) / count - low) % 1 > high - low] = 0
    samples = np.fft.ifft(spectrum)
    return samples / samples.std() * 10 ** (level_db / 20)


def keying(count, period, ramp_len=200):
    """On for half of each period. The ramps keep a neighbour's spectrum out of the band."""
    ramp = np.hanning(ramp_len)
    return np.convolve(np.arange(count) % period >= period / 2, ramp / ramp.sum(), "same")
