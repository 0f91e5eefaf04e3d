# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers of the single-antenna link. A new one joins by being listed in RECEIVERS."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import kernel, theory
from ..._files import fields
from ..._native import polynomial_amplifier
from ..._types import Samples
from .base import DEFAULT_ITERATIONS, Receiver, ReceiverKind, read_iterations

if TYPE_CHECKING:
    from .ofdm import OfdmLink


@dataclass(frozen=True)
class Transmission:
    """Rows of carriers at each stage of the link. `channel` is None without fading."""

    sent: Samples
    distorted: Samples
    received: Samples
    channel: Samples | None

    def __getitem__(self, rows: slice) -> Transmission:
        channel = None if self.channel is None else self.channel[rows]
        return Transmission(self.sent[rows], self.distorted[rows], self.received[rows], channel)


def _cancelling(
    make: type[kernel.cnc_receiver | kernel.dar_receiver],
    bounds: dict[str, Callable[..., Any]],
    default: list[int],
    link: OfdmLink,
    table: fields.Fields,
) -> Receiver[Transmission]:
    counts = table.get("iterations", read_iterations, default)
    options = link.model_options.copy()
    options["model_fft_len"] = table.get("model_fft_len", fields.whole, options["model_fft_len"])
    receiver = make(link.grid, link.constellation, link.amplifier, counts[-1], **options)
    return Receiver(counts, lambda tx: receiver.trace(tx.received, counts, tx.channel), bounds)


def _undistorted(link: OfdmLink, table: fields.Fields) -> Receiver[Transmission]:
    """The same data, fading and noise behind a linear amplifier, at the same SNR or Eb/N0."""
    equalizer = kernel.cnc_receiver(link.grid, link.constellation, polynomial_amplifier([1]), 0)

    def receive(tx: Transmission) -> Samples:
        channel = np.complex64(1) if tx.channel is None else tx.channel
        noise = (tx.received - channel * tx.distorted) / np.float32(np.sqrt(link.signal_power))
        return equalizer.trace(channel * tx.sent + noise, [0], tx.channel)

    return Receiver([0], receive)


_KEYS = ("iterations", "model_fft_len")
RECEIVERS = {
    "none": ReceiverKind((), partial(_cancelling, kernel.cnc_receiver, {}, [0])),
    "cnc": ReceiverKind(
        _KEYS,
        partial(
            _cancelling, kernel.cnc_receiver, {"FD bound": theory.fd_bound}, DEFAULT_ITERATIONS
        ),
    ),
    "dar": ReceiverKind(
        _KEYS,
        partial(
            _cancelling, kernel.dar_receiver, {"TD bound": theory.td_bound}, DEFAULT_ITERATIONS
        ),
    ),
    "undistorted": ReceiverKind((), _undistorted),
}
