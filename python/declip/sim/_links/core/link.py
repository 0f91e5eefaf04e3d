# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface between the simulator, a link and the link's receivers."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from .... import kernel
from ...._core.types import Constellation, Samples
from ...._files import fields
from ...._links import description, keys
from ...._native import carrier_grid, index_scheme, link_gains
from .chain import Chain, read_chains
from .noise import NOISE_LEVELS

T = TypeVar("T")
# The last axis of what `Link.run` returns, in the order of `kernel.error_counter`.
BIT_ERRORS, SYMBOL_ERRORS, PAM_ERRORS, ERROR_ENERGY = range(4)


@dataclass(frozen=True)
class Receiver(Generic[T]):
    """One of a scenario's [[receivers]], ready to run on a link whose transmissions are a T.

    Attributes:
        iterations: The counts of iterations, in rising order, that each get a row of results.
        receive: Turns a transmission into soft symbols or bits. The first axis of the result has
            an entry for each of `iterations`.
        bounds: Functions of `theory` whose curves are plotted with this receiver, by their labels.
    """

    iterations: list[int]
    receive: Callable[[T], NDArray[Any]]
    bounds: Mapping[str, Callable[..., Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Observation:
    """The input of a receiver that models a single amplifier.

    Such a receiver takes the link to be `received = channel * distort(symbols) + noise`.

    Attributes:
        received: Symbols x carriers.
        channel: The gain of each carrier, in one row or in a row for each symbol. It is None if
            `received` is already equalised.
    """

    received: Samples
    channel: Samples | None = None

    def equalised(self) -> Samples:
        """Return the received carriers after zero-forcing equalisation."""
        return self.received if self.channel is None else self.received / self.channel


class Link(ABC):
    """One point of a scenario: a transmitter and a channel, which turn random numbers into errors.

    Errors are counted in blocks. A block is the unit within which errors may depend on each other,
    such as an OFDM symbol. Each kind of link has its own type of transmission, which holds the
    signals of some blocks at each stage. The link passes a transmission to its receivers.

    Args:
        tables: The point's tables. A bad setting raises a ValueError that names its key.

    Attributes:
        transmitter: What distorts the symbols.
        assumed: What the receivers take that to be. Only a receiver may use this chain, and no
            receiver may use the transmitter's.
        is_gain_known: Whether the receivers' channel makes up for a wrong Bussgang gain.
        grid, weights, model_fft_len: The rest of the distortion model, as `kernel.clip_filter`
            takes it.
        alphabet: What a receiver decides on: a constellation, or an index modulation scheme.
        receivers: The receivers, by their names in the results. `make_link` fills them in.
        bits, symbols: How many of each a block holds.
        chunk: The number of blocks for one call of `run`, chosen so that arrays stay in the cache.
        batch: The largest number of blocks in a worker's task. That is a fraction of a second's
            work, since longer tasks overshoot a point's end and shorter ones add overhead.
            Both sizes were set by judgement. They decide the order in which random numbers are
            drawn, so changing either changes the counts of every stored run.
    """

    # The value of a scenario's `link` that chooses this class.
    KIND: ClassVar[str]
    # The tables that this kind of link reads, each with its keys.
    TABLES: ClassVar[Mapping[str, tuple[keys.Entry, ...]]]
    # What the table of receivers asks about a link.
    HAS_CODE: ClassVar[bool] = False
    IS_ARRAY: ClassVar[bool] = False
    IS_CIRCULAR_ARRAY: ClassVar[bool] = False

    grid: carrier_grid
    alphabet: Constellation | index_scheme
    weights: NDArray[Any] | None = None
    bits: int
    symbols: int
    chunk: int
    batch: int

    def __init__(self, tables: Mapping[str, Any]) -> None:
        table = self.table(tables, "amplifier")
        self.transmitter, self.assumed = read_chains(tables, table)
        self.model_fft_len = table[description.MODEL_FFT_LEN]
        gain = self.table(tables, "receiver_amplifier").get(
            "bussgang_gain", fields.one_of(("known", "modelled")), "known"
        )
        self.is_gain_known = gain == "known"
        self.receivers: dict[str, Receiver[Any]] = {}

    @classmethod
    def table(cls, tables: Mapping[str, Any], name: str) -> keys.Table:
        """Open one of `TABLES`, which is empty if the scenario leaves it out."""
        return keys.Table(tables.get(name, {}), cls.TABLES[name], name)

    @classmethod
    def resolve_files(cls, document: dict[str, Any], folder: Path) -> None:
        """Replace the names of the link's own files in a scenario, looking them up in `folder`."""
        return

    @classmethod
    def input_identity(cls, tables: Mapping[str, Any]) -> str:
        """Return a text that is the same for points whose amplifiers have the same input.

        The input is taken at unit power. An array's depends on the channel, through its weights.
        """
        shapes = {name: tables.get(name) for name in ("waveform", "clipping", "array")}
        if cls.IS_ARRAY or cls.IS_CIRCULAR_ARRAY:
            channel = tables.get("channel", {})
            shapes["channel"] = {key: channel[key] for key in channel if key not in NOISE_LEVELS}
        return json.dumps([shapes, tables.get("amplifier", {}).get("model_fft_len")])

    def clip_filter(self, chain: Chain) -> kernel.clip_filter:
        """Make the kernel that sends one antenna's symbols, or a ring's, through a chain."""
        return kernel.clip_filter(self.grid, chain.first, **self._options(chain))

    def bussgang_gains(self, chain: Chain) -> NDArray[np.complex128]:
        """Return each carrier's gain through a chain, as the receivers' kernels work it out."""
        return link_gains(self.grid, chain.first, **self._options(chain))

    def _options(self, chain: Chain) -> dict[str, Any]:
        return {"weights": self.weights, "model_fft_len": self.model_fft_len} | chain.options

    @cached_property
    def gain_ratios(self) -> Samples | None:
        """Each carrier's Bussgang gain over the one that the receivers assume, or None if equal."""
        if self.assumed is self.transmitter:
            return None
        assumed = self.bussgang_gains(self.assumed)
        if not assumed.all():
            raise ValueError("receiver_amplifier has a gain of 0; it must pass some of its input")
        return (self.bussgang_gains(self.transmitter) / assumed).astype(np.complex64)

    @overload
    def estimated(self, channel: Samples) -> Samples: ...

    @overload
    def estimated(self, channel: None) -> Samples | None: ...

    def estimated(self, channel: Samples | None) -> Samples | None:
        """Return a channel as the receivers know it. Its last axis is the carriers.

        Pilots cannot tell an amplifier's linear response from the channel's. So if the receivers'
        model has another Bussgang gain than the transmitter, their channel makes up for that.
        """
        if self.gain_ratios is None or not self.is_gain_known:
            return channel
        return self.gain_ratios if channel is None else channel * self.gain_ratios

    @abstractmethod
    def draw_drive(self, rng: np.random.Generator, rows: int) -> Samples:
        """Return at least so many rows of random carriers, weighted as they enter the chain."""

    @property
    def outputs(self) -> list[tuple[str, int]]:
        """The receiver's name and the count of iterations for each row of results."""
        return [(name, count) for name, rx in self.receivers.items() for count in rx.iterations]

    @abstractmethod
    def run(self, rng: np.random.Generator, blocks: int) -> NDArray[np.float64]:
        """Simulate some blocks, and return the counts as outputs x blocks x 4.

        The counts may depend on `rng` alone, and not on earlier calls.
        """

    def theory(self, metric: str) -> dict[str, float]:
        """Return this point's value of a metric on each curve of theory, by the curve's label."""
        return {}

    @abstractmethod
    def observe(self, transmission: Any, model_fft_len: int | None) -> Observation:
        """Return what a receiver sees that models one amplifier, on `model_fft_len` samples."""

    def observe_at_known_noise(self, transmission: Any, model_fft_len: int | None) -> Observation:
        """Return the same observation, scaled so that its noise has `known_noise_variance`."""
        return self.observe(transmission, model_fft_len)

    @property
    @abstractmethod
    def known_noise_variance(self) -> float:
        """The noise variance of a carrier, before equalisation, that a receiver may be told."""

    @abstractmethod
    def send_training(self, rng: np.random.Generator, symbols: int) -> tuple[Samples, Samples]:
        """Send training symbols. Return them as received and equalised, and as they were sent."""
