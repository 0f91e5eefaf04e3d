# SPDX-License-Identifier: GPL-3.0-or-later
"""Captures of a clipped OFDM signal, made by the float64 reference."""

from dataclasses import dataclass

import numpy as np
from gnuradio import declip

from . import reference
from .signals import centred_grid, noise, random_symbols

CP_LEN = 32


@dataclass
class ClippedCapture:
    waveform: declip.Waveform
    model: declip.amplifier
    symbols: np.ndarray
    sent: np.ndarray
    received: np.ndarray

    @classmethod
    def of(cls, rng, waveform, model, symbols, weights, snr_db):
        """Send the symbols, times the weights, through the model and add noise."""
        rows = reference.Link(waveform.grid, model).to_time(symbols * weights)
        sent, clean = (
            np.hstack([each[:, -waveform.cp_len :], each]).ravel()
            for each in (rows, reference.amplify(model, rows))
        )
        noise_power = np.var(clean) * waveform.grid.oversampling / 10 ** (snr_db / 10)
        return cls(waveform, model, symbols, sent, clean + noise(rng, len(sent), noise_power))

    def soft_symbols(self, received=None, **options):
        """The result of `declip.recover`, and its soft symbols."""
        batches = []
        received = self.received if received is None else received
        keep = {"on_symbols": lambda rows: batches.append(rows.copy())}
        result = declip.recover(received, self.waveform, self.model, **keep, **options)
        return result, np.concatenate(batches)

    def recover(self, received=None, **options):
        """The result, trusted or not, and how many of its decisions are wrong."""
        result, soft = self.soft_symbols(received, strict=False, **options)
        return result, self.wrong_decisions(soft)

    def ber(self, soft):
        demap = declip.kernel.symbol_mapper(self.waveform.grid, self.waveform.constellation).demap
        return np.mean(demap(soft) != demap(self.symbols))

    def wrong_decisions(self, soft):
        """How many soft values are nearer to another point of a square QAM than to the sent one."""
        levels = np.unique(np.round(np.real(self.waveform.constellation.points()), 5))
        soft, edges = np.reshape(soft, self.symbols.shape), (levels[1:] + levels[:-1]) / 2
        wrong = np.zeros(soft.shape, bool)
        for part in (np.real, np.imag):
            wrong |= np.digitize(part(soft), edges) != np.digitize(part(self.symbols), edges)
        return int(wrong[:, self.waveform.grid.data_positions].sum())


def clipped_capture(
    rng, grid=None, order=256, model=None, *, gain="common", snr_db=38, count=12, drive_db=0.0
):
    """By default 256-QAM on 512 of 1024 carriers, clipped at 0 dB. `drive_db` may be a column."""
    grid, model = grid or centred_grid(1024, 512), model or declip.soft_limiter(0.0)
    qam, half = declip.qam(order), grid.fft_len // 2
    symbols = random_symbols(rng, grid, qam, count)
    ranges = {
        "fixed": (),
        "common": ((-half, half - 1),),
        "per-range": ((-half, -1), (0, half - 1)),
    }
    waveform = declip.Waveform(grid, qam, CP_LEN, weight_ranges=ranges[gain])
    return ClippedCapture.of(rng, waveform, model, symbols, 10 ** (drive_db / 20), snr_db)


def delayed(samples, delay):
    """The samples, later by a whole or fractional number of them."""
    padded = np.pad(samples, (0, 64))
    ramp = np.exp(-2j * np.pi * np.fft.fftfreq(len(padded)) * delay)
    return np.fft.ifft(np.fft.fft(padded) * ramp)[: len(samples) + round(delay)]
