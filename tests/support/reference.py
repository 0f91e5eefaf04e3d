# SPDX-License-Identifier: GPL-3.0-or-later
"""The models and receivers in plain float64, written from their equations."""

import numpy as np
from gnuradio import declip
from scipy import special


def limit(x, level):
    return x * np.minimum(1, level / np.maximum(np.abs(x), 1e-300))


def amplify(model, x):
    """A model's output along the last axis, which is taken as periodic."""
    x = np.asarray(x, complex)
    if isinstance(model, declip.memory_polynomial):
        x = limit(x, model.max_amplitude or np.inf)
        return sum(
            c * np.roll(x, lag, -1) * np.abs(np.roll(x, envelope_lag, -1)) ** power
            for (lag, envelope_lag, power), c in zip(model.terms, model.coefficients, strict=True)
        )
    if isinstance(model, declip.table_amplifier):
        size = np.interp(np.abs(x), model.input_amplitudes, model.output_amplitudes)
        turn = np.interp(np.abs(x), model.input_amplitudes, np.radians(model.phases_deg))
        return size * np.exp(1j * (np.angle(x) + turn))

    saturation = np.sqrt(model.input_power * 10 ** (model.ibo_db / 10))
    drive = np.abs(x) / saturation
    if isinstance(model, declip.rapp):
        return model.gain * x / (1 + drive ** (2 * model.smoothness)) ** (0.5 / model.smoothness)
    if isinstance(model, declip.saleh):
        r2 = drive**2 / model.beta_a
        turn = model.alpha_phi * r2 / (1 + model.beta_phi * r2)
        return model.gain * x * model.alpha_a / (1 + model.beta_a * r2) * np.exp(1j * turn)
    return model.gain * limit(x, saturation)


def limiter_gain(ibo_db):
    """Sun and Ochiai's alpha."""
    gamma = 10 ** (ibo_db / 20)
    return 1 - np.exp(-(gamma**2)) + np.sqrt(np.pi) / 2 * gamma * special.erfc(gamma)


class Link:
    """symbols -> weights -> inverse DFT -> amplifier -> DFT"""

    def __init__(self, grid, model, weights=1.0, rounds=1, model_fft_len=None):
        self.grid, self.model, self.weights, self.rounds = grid, model, weights, rounds
        self.length = model_fft_len or grid.fft_len
        carriers = np.array(grid.carriers)
        self.bins = np.where(2 * carriers >= grid.fft_len, carriers - grid.fft_len, carriers)
        self.powers = np.ones(len(grid))
        if grid.pilot_carriers:
            self.powers[grid.pilot_positions] = np.mean(np.abs(grid.pilot_symbols) ** 2, axis=0)
        self.drive = np.sqrt(model.input_power / self.powers.sum())

    def to_time(self, symbols):
        spectrum = np.zeros((len(symbols), self.length), complex)
        spectrum[:, self.bins] = symbols
        return np.fft.ifft(spectrum, norm="forward") * self.drive

    def to_carriers(self, samples):
        return np.fft.fft(samples, norm="forward")[:, self.bins] / self.drive

    def distort(self, symbols):
        symbols = symbols * self.weights
        for _ in range(self.rounds):
            symbols = self.to_carriers(amplify(self.model, self.to_time(symbols)))
        return symbols

    def gains(self):
        """From the model's own Bussgang gains, which test_amplifiers.py checks."""
        powers = self.powers * np.abs(self.weights * self.drive) ** 2
        return self.weights * self.model.bussgang_gains(self.bins / self.length, powers)

    def decide(self, soft, constellation):
        points = np.array(constellation.points())
        decided = np.array([points[np.abs(row[:, None] - points).argmin(1)] for row in soft])
        if self.grid.pilot_carriers:
            rows = np.array(self.grid.pilot_symbols)
            decided[:, self.grid.pilot_positions] = rows[np.arange(len(soft)) % len(rows)]
        return decided

    def cnc(self, received, constellation, iterations):
        gains = self.gains()
        soft = received / gains
        for _ in range(iterations):
            decided = self.decide(soft, constellation)
            soft = (received - (self.distort(decided) - gains * decided)) / gains
        return soft

    def dar(self, received, constellation, iterations):
        soft = received / self.gains()
        observed = self.to_time(received) / self.model.gain
        for _ in range(iterations):
            rebuilt = self.to_time(self.decide(soft, constellation) * self.weights)
            clipped = np.abs(rebuilt) > self.model.saturation_amplitude
            soft = self.to_carriers(np.where(clipped, rebuilt, observed)) / self.weights
        return soft
