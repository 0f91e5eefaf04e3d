# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs any receiver of the module's table that models one amplifier, on any kind of link.

Nothing here names a receiver. A receiver's keys, and what it is told of the link, follow from the
traits in its line of the table.
"""

from functools import lru_cache
from typing import Any

from .... import _receivers
from ...._core.types import Samples
from ...._files import fields
from ...._links import description, keys
from ...._native import hoc_polynomial, polynomial_amplifier
from ..core.link import Link, Receiver
from ..ofdm.link import OfdmLink
from . import hoc
from .builder import ITERATION_KEYS, Builder, Request


def builder(kind: _receivers.ReceiverKind) -> Builder:
    """Return the builder of one of the table's receivers. That receiver returns soft symbols."""
    entries: list[keys.Entry] = []
    if kind.iterates:
        entries += ITERATION_KEYS
    if kind.takes_hoc and (kind.iterates or kind.needs_hoc):
        entries += (description.HOC, *hoc.KEYS)
    if kind.takes_noise_variance:
        entries.append("noise")
    return Builder(tuple(entries), build)


def build(request: Request[Link]) -> Receiver[Any]:
    """Build the table's receiver, with the distortion model that the receivers assume."""
    kind, link, counts, length = (
        request.kind,
        request.link,
        request.iterations,
        request.model_fft_len,
    )
    options: dict[str, Any] = {}
    if not kind.needs_hoc:
        # A trained combiner is itself the model of the transmitter, and needs no other.
        options = {"weights": link.weights, "model_fft_len": length} | link.assumed.options
    observe = link.observe
    if kind.takes_noise_variance and is_told_noise(request.table):
        options["noise_variance"], observe = link.known_noise_variance, link.observe_at_known_noise

    @lru_cache(1)
    def kernel_with(model: hoc_polynomial | None) -> _receivers.Receiver:
        arguments = kind.name, link.grid, link.alphabet, link.assumed.first, counts[-1]
        return _receivers.Receiver(*arguments, hoc=model, **options)

    if not kind.needs_hoc:
        # The table refuses here, before the run starts, what the receiver cannot take.
        kernel_with(None)
    hoc_for = hoc.model_source(request)

    def receive(transmission: Any) -> Samples:
        given = observe(transmission, length)
        return kernel_with(hoc_for(transmission)).trace(given.received, counts, given.channel)

    return Receiver(counts, receive)


def is_told_noise(table: keys.Table) -> bool:
    """Tell whether a receiver is given the noise variance, or has to estimate it."""
    return table.get("noise", fields.one_of(("known", "estimated")), "known") == "known"


def equaliser(link: Link) -> _receivers.Receiver:
    """Return a receiver that only divides by the channel, as behind a linear amplifier."""
    return _receivers.Receiver("none", link.grid, link.alphabet, polynomial_amplifier([1]))


def _undistorted(request: Request[OfdmLink]) -> Receiver[Any]:
    kernel = equaliser(request.link)

    def receive(transmission: Any) -> Samples:
        given = request.link.observe_undistorted(transmission)
        return kernel.trace(given.received, [0], given.channel)

    return Receiver([0], receive)


UNDISTORTED = Builder((), _undistorted)
