# SPDX-License-Identifier: GPL-3.0-or-later
"""What the OAM links share: vectors of modes, a clipper, and the path between two rings."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .... import oam
from ...._core.types import Samples
from ...._files import fields
from ...._links import description
from ...._native import index_scheme
from ..core.link import Link, Observation
from ..core.noise import read_noise_level
from . import path

# The vectors in a block, which share one draw of the channel.
VECTORS = 64
# The number of symbols, over all modes, on which the clipper's output power is measured.
_CALIBRATION_VALUES = 1 << 19
_NOISE_KEYS = ("esn0_db", "tx_ebn0_db")


@dataclass(frozen=True)
class Transmission:
    """Vectors that were sent over one draw of the channel.

    Attributes:
        sent: The symbols before the weights and the clipper, as vectors x modes.
        draw: The channel, and the seed of the noise.
        arrival: The vectors after the receiver's equaliser.
    """

    sent: Samples
    draw: path.ChannelDraw
    arrival: path.Arrival


class RingLink(Link):
    """A link between two uniform circular arrays (rings), with a symbol on each OAM mode.

    The antennas send the inverse DFT of a vector of modes, so the clipper is the distortion model
    of OFDM with modes for carriers. The receivers get equalised vectors.

    Args:
        tables: The point's tables.
        scheme: The index modulation scheme, or None if all modes are always active.
        vector_bits: The bits that one vector carries.

    Attributes:
        modes: The number of modes, and of antennas in each ring.
        level: The noise level as the scenario states it, or None for no noise.
        path: The channel and the equaliser.
        clipper: Applies the weights of the power allocation, and then clips and filters.
    """

    IS_CIRCULAR_ARRAY = True
    WAVEFORM_KEYS = ("modes", "oversampling", description.CONSTELLATION, "power_allocation")
    CHANNEL_KEYS = (*path.KEYS, *_NOISE_KEYS)

    def __init__(
        self, tables: Mapping[str, Any], scheme: index_scheme | None, vector_bits: int
    ) -> None:
        waveform, channel = self.table(tables, "waveform"), self.table(tables, "channel")
        self.modes = self.read_modes(tables)
        self.grid = oam.grid(self.modes, waveform.get("oversampling", fields.real, 2.0))
        super().__init__(tables)
        self.level = read_noise_level(channel, _NOISE_KEYS)
        self.path = path.ModePath(self.modes, channel, path_loss="tx_ebn0_db" in channel)
        if waveform.get("power_allocation", fields.boolean, scheme is not None):
            self.weights = oam.power_allocation(self.path.aligned_gains, scheme)
        self.clipper = self.clip_filter(self.transmitter)

        self.bits = VECTORS * vector_bits
        self.chunk = max(1, (1 << 15) // (VECTORS * self.modes))
        self.batch = (64 if self.path.is_steady else 16) * self.chunk

    @classmethod
    def read_modes(cls, tables: Mapping[str, Any]) -> int:
        return cls.table(tables, "waveform").need("modes", fields.whole_in(1, 64))

    @abstractmethod
    def draw_vectors(self, rng: np.random.Generator, count: int) -> tuple[Samples, NDArray[Any]]:
        """Return random vectors, and for each the symbols or bits that a receiver should find."""

    @abstractmethod
    def count(self, found: NDArray[Any], truth: NDArray[Any]) -> NDArray[np.float64]:
        """Count the errors in a receiver's output, as counts of iterations x blocks x 4."""

    def run(self, rng: np.random.Generator, blocks: int) -> NDArray[np.float64]:
        sent, truth = self.draw_vectors(rng, blocks * VECTORS)
        transmissions = self._transmit(rng, sent)
        found = (
            np.concatenate([receiver.receive(each) for each in transmissions], 1)
            for receiver in self.receivers.values()
        )
        return np.concatenate([self.count(each, truth) for each in found])

    def draw_drive(self, rng: np.random.Generator, rows: int) -> Samples:
        vectors = self.draw_vectors(rng, rows)[0]
        return vectors if self.weights is None else (vectors * self.weights).astype(np.complex64)

    def observe(self, transmission: Transmission, model_fft_len: int | None) -> Observation:
        return Observation(transmission.arrival.received, self.estimated(None))

    def observe_at_known_noise(
        self, transmission: Transmission, model_fft_len: int | None
    ) -> Observation:
        """Equalising leaves each mode with its own noise variance, so each is scaled to 1."""
        arrival = transmission.arrival
        if self.level is None or arrival.noise_variance == 0:
            return self.observe(transmission, model_fft_len)
        scales = (arrival.mode_noise_variances() ** -0.5).astype(np.complex64)
        return Observation(arrival.received * scales, self.estimated(scales))

    @property
    def known_noise_variance(self) -> float:
        return 1.0 if self.level else 0.0

    def send_training(self, rng: np.random.Generator, symbols: int) -> tuple[Samples, Samples]:
        sent = self.draw_vectors(rng, symbols)[0]
        seen = [self.observe(each, None).equalised() for each in self._transmit(rng, sent)]
        return np.concatenate(seen), sent

    def unclipped(self, transmission: Transmission) -> Samples:
        """Return the same data, channel and noise without the clipper, at the same noise level.

        The vectors are equalised, and the weights of the power allocation are divided out.
        """
        weights = np.float32(1) if self.weights is None else self.weights.astype(np.float32)
        weighted = transmission.sent * weights
        arrival = self.path.send(transmission.draw, weighted, self.noise_variance(1))
        return arrival.received / weights

    @cached_property
    def signal_power(self) -> float:
        """The mean power of a mode after the clipper, over its power before the clipper."""
        if self.transmitter.is_linear:
            return 1.0
        sent = self.draw_vectors(np.random.default_rng(0), _CALIBRATION_VALUES // self.modes)[0]
        weighted = sent if self.weights is None else sent * self.weights
        after, before = (
            np.sum(np.abs(v) ** 2, dtype=float) for v in (self.clipper.process(sent), weighted)
        )
        return float(after / before)

    def noise_variance(self, signal_power: float) -> float:
        """Return the noise variance of a mode before equalisation, for a mode's sent power.

        Es/N0 refers to the energy of one mode (Kamiya), and Eb/N0 to the energy of all modes
        over the bits in a vector (Basar).
        """
        if self.level is None:
            return 0.0
        modes_per_bit = self.modes * VECTORS / self.bits
        scale = 1 if self.level.key == "esn0_db" else modes_per_bit
        return signal_power / self.level.ratio * scale

    def mode_snrs_db(self) -> NDArray[np.float64]:
        """Return the SNR of each equalised mode, between aligned rings and without clipping."""
        gains = self.path.aligned_gains * (1 if self.weights is None else self.weights)
        return np.asarray(10 * np.log10(np.abs(gains) ** 2 / self.noise_variance(1) + 1e-30))

    def _transmit(self, rng: np.random.Generator, sent: Samples) -> list[Transmission]:
        """Clip vectors and send them, with a draw of the channel for each block if it varies."""
        clipped, noise = self.clipper.process(sent), self.noise_variance(self.signal_power)
        step = len(sent) if self.path.is_steady else VECTORS
        transmissions = []
        for start in range(0, len(sent), step):
            rows, draw = slice(start, start + step), self.path.draw(rng)
            arrival = self.path.send(draw, clipped[rows], noise)
            transmissions.append(Transmission(sent[rows], draw, arrival))
        return transmissions
