# SPDX-License-Identifier: GPL-3.0-or-later
"""One antenna: OFDM symbols, an amplifier, a filter, and noise with or without fading."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ... import kernel, theory
from ..._files import fields
from ..._native import soft_limiter
from ..._units import to_db
from . import base
from .carriers import CarrierLink
from .ofdm_receivers import RECEIVERS, Transmission

# Enough to measure the amplifier's output power to about 0.005 dB.
_CALIBRATION_VALUES = 1 << 18
_FADING_KEYS = ("paths", "powers_db", "delays")


class OfdmLink(CarrierLink):
    """Attributes, for the receivers:
    model_options: The transmitter's further keywords.
    """

    TABLES: ClassVar = {
        "waveform": CarrierLink.WAVEFORM_KEYS,
        "amplifier": (*base.AMPLIFIER_KEYS, "rounds", "model_fft_len"),
        "channel": ("fading", *_FADING_KEYS, "snr_db", "ebn0_db"),
    }

    def __init__(self, tables: Mapping[str, Any]) -> None:
        super().__init__(tables)
        amplifier, channel = self.table(tables, "amplifier"), self.table(tables, "channel")
        self.model_options: dict[str, Any] = {
            "rounds": amplifier.get("rounds", fields.whole, 1),
            "model_fft_len": amplifier.get("model_fft_len", fields.whole, None),
        }
        self._transmitter = kernel.clip_filter(self.grid, self.amplifier, **self.model_options)
        self._fading = channel.get("fading", fields.one_of(("none", "rayleigh")), "none")
        self._paths = _read_paths(channel)
        if self._fading == "rayleigh":
            kernel.multipath_channel(self.grid, **self._paths)
        elif self._paths:
            raise ValueError(f'channel.{next(iter(self._paths))} needs fading = "rayleigh"')

        self.chunk = max(1, (1 << 15) // len(self.grid))
        self.batch = 128 * self.chunk
        self.add_receivers(tables, RECEIVERS)

    def run(self, rng: np.random.Generator, blocks: int) -> NDArray[np.float64]:
        sent = self.draw_symbols(rng, blocks)
        distorted, seed = self._transmitter.process(sent), base.draw_seed(rng)
        noise_power = self.signal_power / self.snr if self.level else 0.0
        if self._fading == "rayleigh":
            channel = kernel.multipath_channel(
                self.grid, noise_power=noise_power, seed=seed, **self._paths
            )
            transmission = Transmission(sent, distorted, *channel.process(distorted))
        else:
            received = kernel.add_noise(distorted, noise_power, seed)
            transmission = Transmission(sent, distorted, received, None)
        return np.concatenate([self._receive(rx, transmission) for rx in self.receivers.values()])

    def _receive(
        self, receiver: base.Receiver[Transmission], whole: Transmission
    ) -> NDArray[np.float64]:
        """Go in steps whose estimates, one for each count of iterations, stay in the cache."""
        step = -(-2 * self.chunk // len(receiver.iterations))
        parts = (whole[start : start + step] for start in range(0, len(whole.sent), step))
        return np.concatenate([self.count(receiver.receive(part), part.sent) for part in parts], 1)

    @cached_property
    def signal_power(self) -> float:
        """The power of a data carrier behind the amplifier: all of it, or for Eb/N0 the wanted
        part."""
        sent = self.draw_symbols(np.random.default_rng(0), 1 + _CALIBRATION_VALUES // self.symbols)
        distorted = self._transmitter.process(sent)[:, self.data]
        sent = sent[:, self.data]
        axis = 0 if self.amplifier.memory or self.amplifier.lookahead else None
        energy = np.sum(np.abs(sent) ** 2, axis, np.float64)
        if self.level and self.level[0] == "ebn0_db":
            gains = np.sum(distorted * sent.conj(), axis, np.complex128) / energy
            return float(np.mean(np.abs(gains) ** 2))
        return float(np.mean(np.sum(np.abs(distorted) ** 2, axis, np.float64) / energy))

    def theory(self, metric: str) -> dict[str, float]:
        if not self.has_theory(metric):
            return {}
        amplifier, snr_db = self.amplifier, to_db(self.snr)
        channel = "rayleigh" if self._fading == "rayleigh" else "awgn"
        curves = {"Undistorted": self.exact_rate(metric, snr_db, channel)}
        if isinstance(amplifier, soft_limiter) and self.model_options["rounds"] == 1:
            samples = self.model_options["model_fft_len"] or self.grid.fft_len
            oversampling = min(samples / len(self.grid), 64)
            if self.level and self.level[0] == "ebn0_db":
                snr_db += theory.cancellation_loss_db(amplifier.ibo_db, oversampling)
            order = self.constellation.arity()
            arguments = (order, amplifier.ibo_db, snr_db, channel, oversampling, metric)
            curves["CAF bound"] = theory.caf_bound(*arguments)
            for receiver in self.receivers.values():
                curves |= {label: bound(*arguments) for label, bound in receiver.bounds.items()}
        return curves


def _read_paths(channel: fields.Fields) -> dict[str, Any]:
    lists = {
        key: channel.need(key, fields.list_of(fields.real))
        for key in _FADING_KEYS[1:]
        if key in channel
    }
    paths = channel.get("paths", fields.whole, max(map(len, lists.values()), default=None))
    return lists if paths is None else {"paths": paths} | lists
