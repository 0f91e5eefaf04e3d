# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames for canceller_vcvc, and a float64 transmitter that shares no code with the module."""

import numpy as np
from gnuradio import declip
from gnuradio.declip import kernel

from . import signals


def layout(carriers=600, fft_len=1024, constellation=64, is_plain=False):
    """14 symbols with boosted moving pilots and two of QPSK control, or with data alone."""
    grid = declip.carrier_grid(fft_len, [k for k in range(-carriers // 2, carriers // 2 + 1) if k])
    data = declip.qam(constellation) if isinstance(constellation, int) else constellation
    kinds, rows = np.zeros((14, carriers), int), np.arange(14)[:, None]
    if not is_plain:
        kinds[:2] = 1
        kinds[(np.arange(carriers) - 3 * rows) % 12 == 0] = -1
    known = 4 / 3 * np.random.default_rng(1).choice(declip.qam(4).points(), kinds.shape)
    return declip.frame_layout(grid, [data, declip.qam(4)], kinds, known)


def limiter(ibo_db):
    return lambda x: x / np.maximum(1, np.abs(x) / 10 ** (ibo_db / 20))


def rapp(ibo_db, smoothness=2, phase_deg=8):
    """`phase_deg` is the AM/PM at the saturation amplitude."""

    def amplify(x):
        power = np.abs(x) ** 2 / 10 ** (ibo_db / 10)
        turn = np.exp(2j * np.radians(phase_deg) * power / (1 + power))
        return x * turn / (1 + power**smoothness) ** (0.5 / smoothness)

    return amplify


def linear(x):
    return x


class Link:
    """Random frames behind an amplifier and an exact equaliser, which takes the Bussgang gain out.

    The amplifier runs at `oversampling` times the DFT's rate, with the mean input power `drive`.
    """

    def __init__(self, rng, frame, amplifier, symbols, first_row=0, oversampling=4, drive=1):
        rows = (first_row + np.arange(symbols)) % frame.symbols
        self.kinds, self.sent = frame.kinds[rows], frame.known[rows].astype(complex)
        self.labels = np.zeros(self.kinds.shape, int)
        for kind, points in enumerate(frame.constellations):
            chosen = self.kinds == kind
            self.labels[chosen] = rng.integers(0, len(points), chosen.sum())
            self.sent[chosen] = points[self.labels[chosen]]

        length = frame.grid.fft_len * oversampling
        bins, spectrum = np.array(frame.grid.carriers), np.zeros((symbols, length), complex)
        spectrum[:, bins] = self.sent
        scale = length * np.sqrt(drive / (frame.mean_power * len(bins)))
        self.amplified = np.fft.fft(amplifier(np.fft.ifft(spectrum) * scale))[:, bins] / scale
        self.distorted = self.amplified * np.vdot(self.sent, self.sent)
        self.distorted /= np.vdot(self.sent, self.amplified)
        self.noise = signals.noise(rng, self.sent.shape)

    def received(self, snr_db):
        return self.distorted + self.noise * 10 ** (-snr_db / 20)

    def evm_db(self, values, first=0, last=None):
        """Of the data in those symbols, against the points that were sent."""
        errors = (values - self.sent)[first:last][self.kinds[first:last] >= 0]
        return 10 * np.log10(np.mean(np.abs(errors) ** 2))


def cancel(frame, received, frame_len=None, **settings):
    """Returns the output and the kernel. With `frame_len`, each frame's start is marked."""
    canceller, parts = kernel.frame_canceller(frame, **settings), []
    for first in range(0, len(received), frame_len or len(received)):
        canceller.start_frame()
        parts.append(canceller.process(received[first : first + (frame_len or len(received))]))
    return np.concatenate(parts), canceller
