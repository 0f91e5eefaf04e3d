# SPDX-License-Identifier: GPL-3.0-or-later
"""One antenna: OFDM symbols, an amplifier, a filter, and noise with or without fading."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ... import _waveform, kernel, theory
from ..._files import fields
from ..._native import soft_limiter
from ..._types import Samples
from ..._units import to_db
from . import base
from .ofdm_receivers import RECEIVERS, Receiver, Transmission

# Enough to measure the amplifier's output power to about 0.005 dB.
_CALIBRATION_VALUES = 1 << 18
_FADING_KEYS = ("paths", "powers_db", "delays")


class OfdmLink(base.Link):
    """Attributes, for the receivers:
    grid, constellation, amplifier: As the blocks take them.
    model_options: The transmitter's further keywords.
    """

    TABLES: ClassVar = {
        "waveform": (*_waveform.GRID_KEYS, "constellation"),
        "amplifier": (*base.AMPLIFIER_KEYS, "rounds", "model_fft_len"),
        "channel": ("fading", *_FADING_KEYS, "snr_db", "ebn0_db"),
    }

    def __init__(self, tables: Mapping[str, Any]) -> None:
        waveform, amplifier, channel = (self.table(tables, name) for name in self.TABLES)
        self.grid = _waveform.read_grid(waveform)
        self.constellation = waveform.need("constellation", _waveform.read_constellation)
        self.amplifier = base.read_amplifier(tables.get("amplifier", {}))
        self.model_options: dict[str, Any] = {
            "rounds": amplifier.get("rounds", fields.whole, 1),
            "model_fft_len": amplifier.get("model_fft_len", fields.whole, None),
        }
        self._transmitter = kernel.clip_filter(self.grid, self.amplifier, **self.model_options)
        self._level = base.read_noise_level(channel, ("snr_db", "ebn0_db"))
        self._fading = channel.get("fading", fields.one_of(("none", "rayleigh")), "none")
        self._paths = _read_paths(channel)
        if self._fading == "rayleigh":
            kernel.multipath_channel(self.grid, **self._paths)
        elif self._paths:
            raise ValueError(f'channel.{next(iter(self._paths))} needs fading = "rayleigh"')

        self._points = np.array(self.constellation.points(), np.complex64)
        self._pilots = np.array(self.grid.pilot_symbols, np.complex64)
        self._data = np.array(self.grid.data_positions) if self._pilots.size else slice(None)
        self.symbols = len(self.grid.data_positions)
        self.bits = self.symbols * self.constellation.bits_per_symbol()
        self.chunk = max(1, (1 << 15) // len(self.grid))
        self.batch = 128 * self.chunk
        self._counter = kernel.error_counter(self.constellation, self.symbols)
        self._receivers = base.read_receivers(tables, RECEIVERS, self)
        self.outputs = [
            (name, count) for name, rx in self._receivers.items() for count in rx.iterations
        ]

    def run(self, rng: np.random.Generator, blocks: int) -> NDArray[np.float64]:
        sent = self._draw_symbols(rng, blocks)
        distorted, seed = self._transmitter.process(sent), base.draw_seed(rng)
        if self._fading == "rayleigh":
            channel = kernel.multipath_channel(
                self.grid, noise_power=self.noise_power, seed=seed, **self._paths
            )
            transmission = Transmission(sent, distorted, *channel.process(distorted))
        else:
            received = kernel.add_noise(distorted, self.noise_power, seed)
            transmission = Transmission(sent, distorted, received, None)
        return np.concatenate([self._count(rx, transmission) for rx in self._receivers.values()])

    def _count(self, receiver: Receiver, whole: Transmission) -> NDArray[np.float64]:
        """Go in steps whose estimates, one for each count of iterations, stay in the cache."""
        step = -(-2 * self.chunk // len(receiver.iterations))
        parts = (whole[start : start + step] for start in range(0, len(whole.sent), step))
        count, data = self._counter.count, self._data
        return np.concatenate(
            [count(receiver.receive(part)[..., data], part.sent[:, data]) for part in parts], axis=1
        )

    @cached_property
    def signal_power(self) -> float:
        """The power of a carrier that the scenario's noise level refers to."""
        wanted, in_band = self._powers
        return wanted if self._level and self._level[0] == "ebn0_db" else in_band

    @cached_property
    def noise_power(self) -> float:
        """The noise on a carrier."""
        if self._level is None:
            return 0.0
        name, level = self._level
        return self.signal_power / (level * (self.bits / self.symbols if name == "ebn0_db" else 1))

    @cached_property
    def _powers(self) -> tuple[float, float]:
        """The power of the wanted part of a data carrier behind the amplifier, and of all of it."""
        sent = self._draw_symbols(np.random.default_rng(0), 1 + _CALIBRATION_VALUES // self.symbols)
        distorted = self._transmitter.process(sent)[:, self._data]
        sent = sent[:, self._data]
        axis = 0 if self.amplifier.memory or self.amplifier.lookahead else None
        energy = np.sum(np.abs(sent) ** 2, axis, np.float64)
        gains = np.sum(distorted * sent.conj(), axis, np.complex128) / energy
        in_band = np.sum(np.abs(distorted) ** 2, axis, np.float64) / energy
        return float(np.mean(np.abs(gains) ** 2)), float(np.mean(in_band))

    def theory(self, metric: str) -> dict[str, float]:
        order, amplifier = len(self._points), self.amplifier
        is_qam = (order > 2 and np.ptp(np.abs(self._points)) > 1e-3) or order == 4
        if not is_qam or metric == "evm_db":
            return {}
        name, level = self._level or ("snr_db", 1e30)
        snr_db = to_db(level * (self.bits / self.symbols if name == "ebn0_db" else 1))
        channel = "rayleigh" if self._fading == "rayleigh" else "awgn"
        exact = {"ber": theory.qam_ber, "ser": theory.qam_ser, "pam_ser": theory.pam_ser}[metric]
        curves = {"Undistorted": exact(order, snr_db, channel)}
        if isinstance(amplifier, soft_limiter) and self.model_options["rounds"] == 1:
            samples = self.model_options["model_fft_len"] or self.grid.fft_len
            oversampling = min(samples / len(self.grid), 64)
            if name == "ebn0_db":
                snr_db += theory.cancellation_loss_db(amplifier.ibo_db, oversampling)
            arguments = (order, amplifier.ibo_db, snr_db, channel, oversampling, metric)
            curves["CAF bound"] = theory.caf_bound(*arguments)
            for receiver in self._receivers.values():
                curves |= {label: bound(*arguments) for label, bound in receiver.bounds.items()}
        return curves

    def _draw_symbols(self, rng: np.random.Generator, blocks: int) -> Samples:
        symbols = base.random_points(rng, self._points, blocks, len(self.grid))
        if self._pilots.size:
            symbols[:, self.grid.pilot_positions] = self._pilots[0]
        return symbols


def _read_paths(channel: fields.Fields) -> dict[str, Any]:
    lists = {
        key: channel.need(key, fields.list_of(fields.real))
        for key in _FADING_KEYS[1:]
        if key in channel
    }
    paths = channel.get("paths", fields.whole, max(map(len, lists.values()), default=None))
    return lists if paths is None else {"paths": paths} | lists
