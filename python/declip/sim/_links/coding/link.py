# SPDX-License-Identifier: GPL-3.0-or-later
"""The links of one antenna and of an array, with the LDPC code of 5G NR."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .... import kernel
from ...._core.types import Samples
from ...._links import description
from ..._models import MODEL_KEYS
from ..core.carriers import CarrierLink
from ..core.link import BIT_ERRORS, ERROR_ENERGY, PAM_ERRORS, SYMBOL_ERRORS, Observation
from ..mimo.link import MimoLink
from ..ofdm.link import OfdmLink


@dataclass(frozen=True)
class DecoderInput:
    """The arguments of `kernel.coded_receiver.process`, with a row for each OFDM symbol."""

    received: Samples
    noise_variance: float
    channel: Samples | None = None
    precoder: Samples | None = None


@dataclass(frozen=True)
class CodedTransmission:
    """Some transport blocks, as each kind of receiver takes them.

    Attributes:
        single_antenna: For a receiver that models one amplifier.
        undistorted: The same data, channel and noise behind a linear amplifier.
        array: For a receiver that models every antenna, or None if the link has no array.
    """

    single_antenna: DecoderInput
    undistorted: DecoderInput
    array: DecoderInput | None = None


class CodedLink(CarrierLink):
    """Adds a code to the uncoded link that follows it among a class's bases.

    A block is one transport block, and its receivers return information bits. In the results a
    transport block also counts as one symbol, so `ser` and `pam_ser` are the block error rate.
    The EVM is that of the information bits, taken as +1 and -1.

    Attributes:
        code: The LDPC code.
        mapper: Encodes transport blocks, and maps them to OFDM symbols.
    """

    HAS_CODE = True

    def __init__(self, tables: Mapping[str, Any]) -> None:
        super().__init__(tables)
        self.code = description.read_code(self.table(tables, "code"))
        self.mapper = kernel.coded_mapper(self.grid, self.constellation, self.code)
        self.bits, self.symbols = self.code.info_bits, 1
        self.chunk = max(1, self.chunk // self.mapper.symbols_per_block)
        self.batch = 4 * self.chunk

    @abstractmethod
    def send(self, rng: np.random.Generator, sent: Samples) -> CodedTransmission:
        """Send the OFDM symbols of whole transport blocks over the uncoded link."""

    def run(self, rng: np.random.Generator, blocks: int) -> NDArray[np.float64]:
        bits = rng.integers(0, 2, (blocks, self.bits), np.uint8)
        transmission = self.send(rng, self.mapper.map(bits))
        decoded = np.concatenate([rx.receive(transmission) for rx in self.receivers.values()])
        errors = np.count_nonzero(decoded != bits, -1)
        counts = np.zeros((*errors.shape, 4))
        counts[..., BIT_ERRORS] = errors
        counts[..., SYMBOL_ERRORS] = errors > 0
        counts[..., PAM_ERRORS] = 2 * (errors > 0)
        counts[..., ERROR_ENERGY] = 4 * errors / self.bits
        return counts

    def observe(self, transmission: Any, model_fft_len: int | None) -> Observation:
        given: DecoderInput = transmission.single_antenna
        return Observation(given.received, given.channel)

    def observe_at_known_noise(self, transmission: Any, model_fft_len: int | None) -> Observation:
        """A coded transmission is already at the known noise variance."""
        return self.observe(transmission, model_fft_len)

    def theory(self, metric: str) -> dict[str, float]:
        """The uncoded link's curves do not apply to decoded bits."""
        return {}


class CodedOfdmLink(CodedLink, OfdmLink):
    """The link of one antenna with a code. Any fading is drawn anew for each OFDM symbol."""

    KIND = "coded-ofdm"
    TABLES: ClassVar = OfdmLink.TABLES | {
        "amplifier": (*MODEL_KEYS, description.MODEL_FFT_LEN),
        "channel": tuple(key for key in OfdmLink.TABLES["channel"] if key != "symbols_per_fade"),
        "code": (description.CODE,),
    }

    def send(self, rng: np.random.Generator, sent: Samples) -> CodedTransmission:
        uncoded = self.transmit(rng, sent)
        undistorted = self.observe_undistorted(uncoded).received
        return CodedTransmission(
            DecoderInput(uncoded.received, self.noise_power, self.estimated(uncoded.channel)),
            DecoderInput(undistorted, self.noise_power / self.signal_power, uncoded.channel),
        )


class CodedMimoLink(CodedLink, MimoLink):
    """The link of a precoded array with a code, and a single user."""

    KIND = "coded-mimo"
    TABLES: ClassVar = MimoLink.TABLES | {"code": (description.CODE,)}

    def __init__(self, tables: Mapping[str, Any]) -> None:
        super().__init__(tables)
        if self.users > 1:
            raise ValueError(f"the channel has {self.users} users; a coded link must have one")

    def send(self, rng: np.random.Generator, sent: Samples) -> CodedTransmission:
        """Each OFDM symbol has its own noise level, so each is scaled to the known variance."""
        downlinks = [self.transmit(rng, symbol[None, None]) for symbol in sent]

        def scaled(stage: str) -> Samples:
            return np.stack([getattr(each, stage) * each.unit_noise_scale for each in downlinks])

        noise, gains, received = self.known_noise_variance, scaled("gain"), scaled("received")[:, 0]
        precoders = np.stack([each.precoder[0] for each in downlinks])
        return CodedTransmission(
            DecoderInput(received, noise, gains / self.single_antenna_gains(self.model_fft_len)),
            DecoderInput(scaled("undistorted")[:, 0], noise, gains),
            DecoderInput(received, noise, self.estimated(scaled("channel")), precoders),
        )
