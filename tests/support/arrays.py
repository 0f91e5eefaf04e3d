# SPDX-License-Identifier: GPL-3.0-or-later
"""A precoded array in plain float64, and channels to try it on."""

import numpy as np
from gnuradio import declip

from . import reference


def sight(grid, antennas, azimuth_deg=45, array=declip.mimo.linear_array):
    """A line of sight with 30 MHz of carriers, whatever their number."""
    frequencies_hz = declip.mimo.carrier_frequencies(grid, 3.5e9, 30.72e6 / len(grid))
    user = declip.mimo.user_position(300, azimuth_deg)
    return declip.mimo.los_channel(array(antennas, 0.0428), user, frequencies_hz)


class Array:
    """Wachowiak and Kryszkiewicz's eqs. 1 to 30. Symbols are users x symbols x carriers."""

    def __init__(self, grid, models, channel, precoder=None, **options):
        self.channel = np.asarray(channel, complex)
        antennas = len(channel)
        if precoder is None:
            precoder = self.channel.conj() / np.linalg.norm(self.channel, axis=0)
        self.precoder = np.reshape(precoder, (-1, *self.channel.shape)) * np.sqrt(antennas)
        models = models if isinstance(models, list) else [models] * antennas
        self.links = [reference.Link(grid, model, **options) for model in models]

    def emit(self, symbols):
        driven = np.einsum("ukn,usn->ksn", self.precoder, symbols)
        each = [link.distort(rows) for link, rows in zip(self.links, driven, strict=True)]
        return np.array(each) / np.sqrt(len(each))

    def propagate(self, symbols):
        return np.einsum("kn,ksn->sn", self.channel, self.emit(symbols))

    def gains(self):
        drives = np.sum(np.mean(np.abs(self.precoder) ** 2, -1), 0)
        alphas = [
            link.model.bussgang_gains(link.bins / link.length, link.powers * link.drive**2 * drive)
            for link, drive in zip(self.links, drives, strict=True)
        ]
        return np.sum(alphas * self.channel * self.precoder, 1) / np.sqrt(len(alphas))

    def mcnc(self, received, constellation, iterations, others=()):
        gain, *other_gains = self.gains()
        soft = (received - sum(g * s for g, s in zip(other_gains, others, strict=True))) / gain
        for _ in range(iterations):
            decided = self.links[0].decide(soft, constellation)
            soft = decided + (received - self.propagate([decided, *others])) / gain
        return soft
