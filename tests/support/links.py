# SPDX-License-Identifier: GPL-3.0-or-later
"""A single-antenna link at a given Eb/N0, for the receivers' tests."""

import numpy as np
from gnuradio import declip
from gnuradio.declip import kernel

from . import signals


class Trial:
    """Eb refers to the wanted signal, and to each bit of a constellation point."""

    def __init__(self, rng, grid, order, amplifier, ebn0_db, sent, fading=False, **options):
        self.link = grid, declip.qam(order), amplifier
        if np.ndim(sent) == 0:
            sent = signals.random_symbols(rng, grid, self.link[1], sent)
        self.sent = sent.astype(np.complex64)
        self.channel = signals.noise(rng, sent.shape) if fading else None
        self.noise = abs(amplifier.bussgang_gain()) ** 2 / np.log2(order) / 10 ** (ebn0_db / 10)
        self.received = kernel.clip_filter(grid, amplifier, **options).process(sent)
        if fading:
            self.received *= self.channel
        self.received += signals.noise(rng, sent.shape, self.noise)

    def ber(self, soft):
        data, points = self.link[0].data_positions, self.link[1]
        counts = kernel.error_counter(points, len(data)).count(soft[:, data], self.sent[:, data])
        return counts[:, 0].mean() / len(data) / points.bits_per_symbol()

    def cnc_ber(self, iterations=8, **options):
        receiver = kernel.cnc_receiver(*self.link, iterations, **options)
        return self.ber(receiver.process(self.received, self.channel))

    def ep_ber(self, is_told=True, iterations=12, **options):
        noise = self.noise if is_told else None
        receiver = kernel.ep_receiver(*self.link, iterations, noise, **options)
        return self.ber(receiver.process(self.received, self.channel))


class CodedTrial(Trial):
    def __init__(self, rng, grid, order, amplifier, ebn0_db, code, blocks, **options):
        self.code, self.bits = code, rng.integers(0, 2, (blocks, code.info_bits), np.uint8)
        sent = kernel.coded_mapper(grid, declip.qam(order), code).map(self.bits)
        super().__init__(rng, grid, order, amplifier, ebn0_db, sent, **options)

    def coded_ber(self, **options):
        """It also checks that each verdict is true."""
        receiver = kernel.coded_receiver(*self.link, self.code, self.noise, **options)
        found, verdicts = receiver.process(self.received, self.channel)
        assert (found == self.bits)[verdicts].all()
        return np.mean(found != self.bits)
