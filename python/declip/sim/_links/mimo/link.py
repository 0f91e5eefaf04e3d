# SPDX-License-Identifier: GPL-3.0-or-later
"""The downlink from a precoded array to one of its users, with a new channel for every symbol."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .... import kernel, mimo
from ...._core.carriers import signed_carriers
from ...._core.types import Samples
from ...._files import fields
from ...._links import description
from ..._models import MODEL_KEYS
from ..core import chain
from ..core.carriers import NOISE_KEYS, CarrierLink
from ..core.link import Observation
from ..core.points import draw_seed
from . import channels

_PRECODERS = {
    "mrt": mimo.mrt_precoder,
    "zero-forcing": mimo.zero_forcing_precoder,
    "phase-only": mimo.phase_only_precoder,
}


@dataclass(frozen=True)
class Downlink:
    """One OFDM symbol on its way to the measured user, who comes first along any axis of users.

    Attributes:
        sent: The constellation points, as users x 1 x carriers.
        channel: The estimate of the user's channel that both ends use, as antennas x carriers.
        precoder: The precoder that follows from the estimates, as users x antennas x carriers.
        gain: The gain of the wanted signal on each carrier, according to the estimate.
        received: The user's carriers, with noise, as 1 x carriers.
        undistorted: What `received` would be without the amplifiers' distortion.
        noise_power: The noise variance of a carrier.
    """

    sent: Samples
    channel: Samples
    precoder: Samples
    gain: Samples
    received: Samples
    undistorted: Samples
    noise_power: float

    @property
    def unit_noise_scale(self) -> np.float32:
        """The factor that brings the noise variance to 1, or 1 if there is no noise."""
        return np.float32((self.noise_power or 1) ** -0.5)


class MimoLink(CarrierLink):
    """The massive MIMO downlink of Wachowiak and Kryszkiewicz, with an amplifier on each antenna.

    With the channel h and the precoder v, the measured user receives

        sum over antennas k of h[k] * distort(sum over users u of v[u, k] * sent[u]) + noise.

    The wanted signal has the gain sum over k of alpha[k] * h[k] * v[0, k], where alpha[k] is the
    Bussgang gain of antenna k. A block is one OFDM symbol.

    Attributes:
        antennas: The number of antennas in the array.
        users: The number of users that are served at once.
    """

    KIND = "mimo"
    IS_ARRAY = True
    TABLES: ClassVar = {
        "waveform": (*CarrierLink.WAVEFORM_KEYS, *channels.RADIO_KEYS),
        "amplifier": (*MODEL_KEYS, description.MODEL_FFT_LEN),
        "array": (*channels.ARRAY_KEYS, "precoder"),
        "channel": (*channels.CHANNEL_KEYS, "user", "csi_error", *NOISE_KEYS),
        **chain.TABLES,
    }

    def __init__(self, tables: Mapping[str, Any]) -> None:
        super().__init__(tables)
        if tables.get("clipping"):
            raise ValueError(
                "clipping is given, but an array has one model on each antenna and no clipper "
                "before it; to clip, make the amplifier a soft limiter"
            )
        waveform, array, channel = (
            self.table(tables, name) for name in ("waveform", "array", "channel")
        )
        self._channels = channels.ChannelSource(self.grid, waveform, array, channel)
        self.antennas, self.users = self._channels.antennas, self._channels.users
        self._precoder = array.get("precoder", fields.one_of(_PRECODERS), "mrt")
        if self._precoder == "zero-forcing" and self.users > self.antennas:
            fields.refuse("array.antennas", self.antennas, f"at least the {self.users} users")
        self._user = channel.get("user", fields.whole_in(1, self.users), 1) - 1
        self._csi_error = channel.get("csi_error", fields.real_in(0, 0.999), 0.0)
        self._array = kernel.array_transmitter(
            self.grid,
            self.transmitter.amplifier,
            self.antennas,
            users=self.users,
            model_fft_len=self.model_fft_len,
        )
        self._bussgang_gains: dict[int, Samples] = {}

        self.chunk = max(1, (1 << 19) // (len(self.grid) * max(self.antennas, 16)))
        self.batch = 16 * self.chunk

    @classmethod
    def resolve_files(cls, document: dict[str, Any], folder: Path) -> None:
        """A file of channels is too large to embed, so its path and checksum stand for it."""
        table = document.get("channel")
        if isinstance(table, dict) and "file" in table:
            path = (folder / fields.text("channel.file", table["file"])).resolve()
            table["file"] = str(path)
            table.setdefault("sha256", channels.file_digest(path))

    def run(self, rng: np.random.Generator, blocks: int) -> NDArray[np.float64]:
        counts = []
        for _ in range(blocks):
            downlink = self._transmit_random(rng)
            soft = np.concatenate([rx.receive(downlink) for rx in self.receivers.values()])
            counts.append(self.count(soft, downlink.sent[0]))
        return np.concatenate(counts, axis=1)

    def transmit(self, rng: np.random.Generator, sent: Samples) -> Downlink:
        """Draw a channel, and send one OFDM symbol to each user. The measured user comes first."""
        actual, estimate, precoder = self._draw_channel(rng)
        noiseless, gains = self._array.propagate(sent, actual[0], precoder)
        undistorted = np.sum(gains[:, None] * sent, 0)
        if self._csi_error:
            # Propagating no symbols gives the gains alone.
            gains = self._array.propagate(sent[:, :0], estimate[0], precoder)[1]

        noise, noise_power = np.zeros_like(noiseless), 0.0
        if self.level:
            # The level refers to this symbol's own channel (Wachowiak and Kryszkiewicz, eq. 18).
            signal = gains[0] if self.is_level_ebn0 else noiseless
            noise_power = float(np.mean(np.abs(signal) ** 2, dtype=np.float64)) / self.snr
            noise = kernel.add_noise(noise, noise_power, draw_seed(rng))
        received, undistorted = noiseless + noise, undistorted + noise
        return Downlink(sent, estimate[0], precoder, gains[0], received, undistorted, noise_power)

    def draw_drive(self, rng: np.random.Generator, rows: int) -> Samples:
        """Each OFDM symbol gives a row for every antenna, and the mean antenna has unit power."""
        precoded = [
            np.sum(self._draw_channel(rng)[2] * self.draw_symbols(rng, self.users)[:, None], 0)
            for _ in range(-(-rows // self.antennas))
        ]
        return np.asarray(np.concatenate(precoded) * np.sqrt(self.antennas), np.complex64)

    def observe(self, transmission: Downlink, model_fft_len: int | None) -> Observation:
        """Present the array as one amplifier, followed by a channel.

        The receiver applies the Bussgang gain of its own model, so the channel is the wanted
        signal's gain without that factor. The picture is right if all antennas send the same
        waveform, as in line of sight, and wrong in rich scattering.
        """
        channel = transmission.gain / self.single_antenna_gains(model_fft_len)
        return Observation(transmission.received, channel)

    def observe_at_known_noise(
        self, transmission: Downlink, model_fft_len: int | None
    ) -> Observation:
        scale = transmission.unit_noise_scale
        channel = transmission.gain * scale / self.single_antenna_gains(model_fft_len)
        return Observation(transmission.received * scale, channel)

    @property
    def known_noise_variance(self) -> float:
        """Each symbol has its own noise level, and is scaled to a variance of 1."""
        return 1.0 if self.level else 0.0

    def send_training(self, rng: np.random.Generator, symbols: int) -> tuple[Samples, Samples]:
        received, sent = np.empty((2, symbols, len(self.grid)), np.complex64)
        for row in range(symbols):
            downlink = self._transmit_random(rng)
            received[row] = MimoLink.observe(self, downlink, self.model_fft_len).equalised()
            sent[row] = downlink.sent[0]
        return received, sent

    def single_antenna_gains(self, model_fft_len: int | None) -> Samples:
        """Return each carrier's Bussgang gain for one amplifier that runs on so many samples.

        This is the part of the wanted signal's gain that a receiver's channel leaves out.
        """
        length = model_fft_len or self.grid.fft_len
        if length not in self._bussgang_gains:
            model = (self.assumed if self.is_gain_known else self.transmitter).amplifier
            powers = np.full(len(self.grid), model.input_power / len(self.grid))
            frequencies = signed_carriers(self.grid.carriers, self.grid.fft_len) / length
            gains = model.bussgang_gains(frequencies, powers)
            self._bussgang_gains[length] = gains.astype(np.complex64)
        return self._bussgang_gains[length]

    def theory(self, metric: str) -> dict[str, float]:
        """Return the undistorted rate in AWGN, where the precoded channel is flat and known."""
        is_flat = self._channels.propagation in ("los", "two-path") and not self._csi_error
        return self.undistorted_curve(metric, "awgn") if is_flat and self.users == 1 else {}

    def _draw_channel(self, rng: np.random.Generator) -> tuple[Samples, Samples, Samples]:
        """Return a channel, its estimate and the precoder, each as users x antennas x carriers."""
        actual = self._channels.draw(rng)
        if self._user:
            actual = np.roll(actual, -self._user, 0)
        estimate = mimo.with_csi_error(actual, self._csi_error, rng) if self._csi_error else actual
        return actual, estimate, _PRECODERS[self._precoder](estimate)

    def _transmit_random(self, rng: np.random.Generator) -> Downlink:
        return self.transmit(rng, self.draw_symbols(rng, self.users)[:, None])
