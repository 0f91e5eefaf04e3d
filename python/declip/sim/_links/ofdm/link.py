# SPDX-License-Identifier: GPL-3.0-or-later
"""The link of one antenna: OFDM symbols, an amplifier, a filter, fading if asked for, and noise."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .... import kernel, theory
from ...._core.types import Samples
from ...._core.units import to_db
from ...._files import fields
from ...._links import description
from ...._native import simd_target, soft_limiter
from ..._models import MODEL_KEYS
from ..core import chain
from ..core.carriers import NOISE_KEYS, CarrierLink
from ..core.link import Observation, Receiver
from ..core.points import draw_seed

# The number of carriers on which the amplifier's output power is measured, to about 0.005 dB.
_CALIBRATION_VALUES = 1 << 18
# The carriers in a chunk: 256 KiB for each of its arrays.
_CHUNK_VALUES = 1 << 15
# A fade is held in memory whole, so this limits each of its arrays to 128 MiB.
_MOST_FADE_VALUES = 1 << 24
_PATH_LISTS = ("powers_db", "delays")
# The signal powers that have been measured, by a digest of all that they depend on. A measurement
# takes longer than a short point, and the points of a sweep over the channel share one.
_signal_powers: dict[str, float] = {}
_MOST_SIGNAL_POWERS = 10_000


@dataclass(frozen=True)
class Transmission:
    """Some OFDM symbols at each stage of the link, as symbols x carriers.

    Attributes:
        sent: The constellation points and pilots.
        distorted: The carriers after the amplifier and the filter.
        received: The carriers after the channel and the noise.
        channel: The channel's gain on each carrier, or None without fading.
        seed: The seed of the fading and the noise.
        trained_models: The models that receivers have trained for this fade, and share.
        whole: The transmission that this one is a slice of, or None if it is not a slice.
    """

    sent: Samples
    distorted: Samples
    received: Samples
    channel: Samples | None
    seed: int
    trained_models: dict[Any, Any]
    whole: "Transmission | None" = None

    def __getitem__(self, rows: slice) -> "Transmission":
        stages = ("sent", "distorted", "received") + ("channel",) * (self.channel is not None)
        parts = {stage: getattr(self, stage)[rows] for stage in stages}
        return replace(self, whole=self.whole or self, **parts)


class OfdmLink(CarrierLink):
    """Clipped and filtered OFDM in AWGN or in Rayleigh fading, as Sun and Ochiai model it.

    The link works on carriers: `received = channel * distort(sent) + noise`, where `distort` is the
    inverse DFT, the amplifier and the DFT. The receivers know the channel exactly.

    Attributes:
        is_fading: Whether there is a channel besides the noise.
        symbols_per_fade: The OFDM symbols that share a draw of the channel, and form one block.
    """

    KIND = "ofdm"
    TABLES: ClassVar = {
        "waveform": CarrierLink.WAVEFORM_KEYS,
        "amplifier": (*MODEL_KEYS, description.ROUNDS, description.MODEL_FFT_LEN),
        "channel": ("fading", "paths", *_PATH_LISTS, "symbols_per_fade", *NOISE_KEYS),
        **chain.TABLES,
    }

    def __init__(self, tables: Mapping[str, Any]) -> None:
        super().__init__(tables)
        channel = self.table(tables, "channel")
        self._transmitter_tables = [
            tables.get(name) for name in ("waveform", "clipping", "amplifier")
        ]
        self._clip_filter = self.clip_filter(self.transmitter)
        self.is_fading = (
            channel.get("fading", fields.one_of(("none", "rayleigh")), "none") != "none"
        )
        self._fading_options = _read_paths(channel)
        longest = max(1, _MOST_FADE_VALUES // len(self.grid))
        self.symbols_per_fade = channel.get("symbols_per_fade", fields.whole_in(1, longest), 1)
        if self.symbols_per_fade > 1:
            self._fading_options["symbols_per_fade"] = self.symbols_per_fade
        if self.is_fading:
            # Making a channel checks its options before the run starts.
            kernel.multipath_channel(self.grid, **self._fading_options)
        elif self._fading_options:
            key = next(iter(self._fading_options))
            raise ValueError(f'channel.{key} needs fading = "rayleigh"')

        self._symbols_in_cache = self.chunk = max(1, _CHUNK_VALUES // len(self.grid))
        self.batch = 128 * self.chunk
        if self.symbols_per_fade > 1:
            # A receiver may be trained for each fade, so a transmission holds a single fade.
            self.chunk, self.batch = 1, 4
            self.bits, self.symbols = (n * self.symbols_per_fade for n in (self.bits, self.symbols))

    def run(self, rng: np.random.Generator, blocks: int) -> NDArray[np.float64]:
        whole = self.transmit(rng, self.draw_symbols(rng, blocks * self.symbols_per_fade))
        counts = np.concatenate([self._receive(rx, whole) for rx in self.receivers.values()])
        return np.asarray(counts.reshape(len(counts), blocks, -1, 4).sum(2))

    def transmit(self, rng: np.random.Generator, sent: Samples) -> Transmission:
        """Send OFDM symbols through the amplifier and the channel."""
        distorted, seed = self._clip_filter.process(sent), draw_seed(rng)
        if not self.is_fading:
            received = kernel.add_noise(distorted, self.noise_power, seed)
            return Transmission(sent, distorted, received, None, seed, {})
        channel = kernel.multipath_channel(
            self.grid, noise_power=self.noise_power, seed=seed, **self._fading_options
        )
        return Transmission(sent, distorted, *channel.process(distorted), seed, {})

    def observe(self, transmission: Transmission, model_fft_len: int | None) -> Observation:
        return Observation(transmission.received, self.estimated(transmission.channel))

    def observe_undistorted(self, transmission: Transmission) -> Observation:
        """Return the same data, fading and noise behind a linear amplifier, at the same SNR."""
        channel = np.complex64(1) if transmission.channel is None else transmission.channel
        noise = transmission.received - channel * transmission.distorted
        noise = noise / np.float32(np.sqrt(self.signal_power))
        return Observation(channel * transmission.sent + noise, transmission.channel)

    def send_training(
        self, rng: np.random.Generator, symbols: int, fade: Transmission | None = None
    ) -> tuple[Samples, Samples]:
        """Send training symbols, through the channel of `fade` if the link has fading."""
        sent = self.draw_symbols(rng, symbols)
        noise = kernel.add_noise(np.zeros_like(sent), self.noise_power, draw_seed(rng))
        gains = np.complex64(1) if fade is None or fade.channel is None else fade.channel[0]
        received = self._clip_filter.process(sent) + noise / gains
        return Observation(received, self.estimated(None)).equalised(), sent

    @property
    def noise_power(self) -> float:
        """The noise variance of a carrier, before equalisation."""
        return self.signal_power / self.snr if self.level else 0.0

    @property
    def known_noise_variance(self) -> float:
        return self.noise_power

    @cached_property
    def signal_power(self) -> float:
        """The power of a data carrier after the amplifier, which the noise level refers to.

        An SNR refers to all of that power, and Eb/N0 to the wanted part, which is the square of
        the Bussgang gain. Either is measured on symbols that are the same at every point.
        """
        settings = json.dumps([self._transmitter_tables, self.is_level_ebn0, simd_target()])
        key = hashlib.sha256(settings.encode()).hexdigest()
        if (power := _signal_powers.get(key)) is None:
            if len(_signal_powers) >= _MOST_SIGNAL_POWERS:
                _signal_powers.clear()
            power = _signal_powers[key] = self._measure_signal_power()
        return power

    def _measure_signal_power(self) -> float:
        count = 1 + _CALIBRATION_VALUES // len(self.grid.data_positions)
        sent = self.draw_symbols(np.random.default_rng(0), count)
        distorted = self._clip_filter.process(sent)[:, self.data_carriers]
        sent = sent[:, self.data_carriers]
        # An amplifier with memory has another gain on each carrier.
        amplifier = self.transmitter.amplifier
        axis = 0 if amplifier.memory or amplifier.lookahead else None
        energy = np.sum(np.abs(sent) ** 2, axis, np.float64)
        if self.is_level_ebn0:
            bussgang_gains = np.sum(distorted * sent.conj(), axis, np.complex128) / energy
            return float(np.mean(np.abs(bussgang_gains) ** 2))
        return float(np.mean(np.sum(np.abs(distorted) ** 2, axis, np.float64) / energy))

    def theory(self, metric: str) -> dict[str, float]:
        """Return the undistorted rate and, for one pass of a limiter, Sun and Ochiai's bounds."""
        channel = "rayleigh" if self.is_fading else "awgn"
        curves = self.undistorted_curve(metric, channel)
        amplifier = self.transmitter.amplifier
        if curves and isinstance(amplifier, soft_limiter) and self.transmitter.is_one_pass:
            ibo_db, snr_db = amplifier.ibo_db, to_db(self.snr)
            oversampling = min((self.model_fft_len or self.grid.fft_len) / len(self.grid), 64)
            if self.is_level_ebn0:
                # The SNR of the bounds counts the in-band distortion as signal.
                snr_db += theory.cancellation_loss_db(ibo_db, oversampling)
            arguments = (self.constellation.arity(), ibo_db, snr_db, channel, oversampling, metric)
            # Sun and Ochiai prove the bound for this one metric, and only under their eq. 46.
            is_proven = metric == "pam_ser" and theory.caf_bound_holds(*arguments[:-1])
            curves["CAF bound" if is_proven else "CAF estimate"] = theory.caf_bound(*arguments)
            for receiver in self.receivers.values():
                curves |= {label: bound(*arguments) for label, bound in receiver.bounds.items()}
        return curves

    def _receive(
        self, receiver: Receiver[Transmission], whole: Transmission
    ) -> NDArray[np.float64]:
        """Run a receiver and count its errors, as counts of iterations x OFDM symbols x 4.

        The receiver returns an estimate for each count of iterations. The transmission is cut
        into slices so that all of those estimates are still in the cache when they are counted.
        """
        step = -(-2 * self._symbols_in_cache // len(receiver.iterations))
        parts = (whole[start : start + step] for start in range(0, len(whole.sent), step))
        return np.concatenate([self.count(receiver.receive(part), part.sent) for part in parts], 1)


def _read_paths(channel: fields.Fields) -> dict[str, Any]:
    """Return the power delay profile, as keywords of `kernel.multipath_channel`."""
    lists = {
        key: channel.need(key, fields.list_of(fields.real)) for key in _PATH_LISTS if key in channel
    }
    paths = channel.get("paths", fields.whole, max(map(len, lists.values()), default=None))
    return lists if paths is None else {"paths": paths} | lists
