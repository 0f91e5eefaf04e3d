# SPDX-License-Identifier: GPL-3.0-or-later
"""What real radios bring, for the example link at 2 MS/s, in float64 NumPy.

A fault is a function of a Scene, which it changes. Levels are relative to the frames' power, and
frequencies in Hz.
"""

import numpy as np
from gnuradio import declip
from gnuradio.declip import kernel

from . import air, interference, signals

RATE, SYMBOL, EDGE, GUARD = 2e6, 1088, 500e3, 100e3
UNCODED = air.example_link()
CODED = UNCODED.replace(code=declip.nr_ldpc(7936, 11904), method=None, iterations=None)
# The first sample of the payload and the one after its last, counted from a burst's start.
PAYLOAD = UNCODED.lead_len + 3 * SYMBOL, UNCODED.lead_len + 19 * SYMBOL


class Scene:
    """Frames of 16 symbols at unit power. `age` counts samples from each burst's start."""

    def __init__(self, rng, link, count=10):
        self.rng, self.link, self.offset_hz = rng, link, 0.0
        self.sent = [rng.bytes(3964 if link.code else 5948) for _ in range(count)]
        modulator = kernel.burst_modulator(link)
        bursts = [
            np.pad(modulator.modulate(p, n), (0, 500 + 9 * n)) for n, p in enumerate(self.sent)
        ]
        samples = np.pad(np.concatenate(bursts), 3000).astype(complex)
        self.samples = samples / np.sqrt(air.power_of(samples))
        self.age = np.pad(np.concatenate([np.arange(len(burst)) for burst in bursts]), 3000)

    def turning(self, hz):
        """A tone of unit power and random phase."""
        cycles = hz / RATE * np.arange(len(self.samples)) + self.rng.random()
        return np.exp(2j * np.pi * cycles)

    def noisy(self, snr_db=35):
        """What the radio gives. The SNR is that in the band, which is half of the sample rate."""
        noise = signals.noise(self.rng, len(self.samples), 2 / 10 ** (snr_db / 10))
        return (0.1 * (self.samples + noise)).astype(np.complex64)

    def received(self, snr_db=35):
        return kernel.burst_demodulator(self.link).process(self.noisy(snr_db))


def arrivals(rng, link, faults, count=10, snr_db=35):
    scene = Scene(rng, link, count)
    for fault in faults:
        fault(scene)
    return sum(burst.crc_ok and burst.data in scene.sent for burst in scene.received(snr_db))


def echoes(*paths):
    """Each path is its amplitude, its delay in samples and its Doppler shift."""

    def fault(scene):
        scene.samples = scene.samples + sum(
            size * np.roll(scene.samples, delay) * scene.turning(hz) for size, delay, hz in paths
        )

    return fault


def step(db, degrees, age):
    def fault(scene):
        scene.samples[scene.age >= age] *= 10 ** (db / 20) * np.exp(1j * np.radians(degrees))

    return fault


def droop(db):
    """The gain falls by `db` over a frame."""

    def fault(scene):
        scene.samples *= 10 ** (-db / 20 * scene.age / PAYLOAD[1])

    return fault


def offset(hz):
    def fault(scene):
        scene.samples *= scene.turning(hz)
        scene.offset_hz += hz

    return fault


def clock(ppm):
    def fault(scene):
        resampled = air.resampled(scene.samples, ppm)
        scene.samples = np.pad(resampled, (0, 1000))[: len(scene.age)]

    return fault


def mirror(scene):
    scene.samples = scene.samples.conj()


def tone(hz, db):
    """At `hz` from the middle of the band, wherever an offset has moved that."""

    def fault(scene):
        scene.samples += 10 ** (db / 20) * scene.turning(hz + scene.offset_hz)

    return fault


def band(low_hz, high_hz, db):
    """Noise between two frequencies, which count as a tone's does."""

    def fault(scene):
        half = (high_hz - low_hz) / RATE / 2
        noise = interference.neighbour(scene.rng, len(scene.samples), -half, half, db)
        scene.samples += noise * scene.turning((low_hz + high_hz) / 2 + scene.offset_hz)

    return fault


def clicks(db, length, ages):
    def fault(scene):
        for age in ages:
            hit = (scene.age >= age) & (scene.age < age + length)
            scene.samples[hit] += signals.noise(scene.rng, hit.sum(), 10 ** (db / 10))

    return fault
