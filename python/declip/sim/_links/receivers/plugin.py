# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a user's receiver on any kind of link, and tells that receiver what the link is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .... import _native
from ...._core.types import Constellation, Samples
from ..._plugins import Plugin
from ..coding.link import CodedTransmission
from ..core.link import Link, Receiver
from ..mimo.link import Downlink
from ..oam import rings
from .builder import Builder, Request


@dataclass(frozen=True)
class PluginLink:
    """What a plug-in knows of the link: `received = channel * distort(sent) + noise`.

    Every array is a copy, so a plug-in cannot spoil the data of other receivers.

    Attributes:
        grid: The carriers, or the OAM modes, in the order of the columns of `received`.
        constellation: What the data carriers hold, or None with index modulation.
        amplifier: The receivers' model of each antenna's amplifier.
        clipper: The limiter before that amplifier, or None.
        distort: Sends symbols x carriers through the weights, the clipper and that amplifier.
        bussgang_gains: The linear part of `distort` on each carrier, with the weights.
        channel: The gain of each element of `received`, which is 1 where there is no channel or
            the link has equalised it.
        noise_variance: The variance of the noise in `received`. For OAM it is the modes' mean.
        weights, rounds, model_fft_len: The rest of `distort`, as `kernel.clip_filter` takes it.
        antenna_channel: An array's estimated channel, as symbols x antennas x carriers.
        precoder: An array's precoder, as symbols x users x antennas x carriers. The receiver is
            the first user's.
        mode_channel: The OAM channel that was equalised, from sent (column) to received mode (row).
        mode_noise_variances: The noise variance of each OAM mode after zero forcing.
        scheme: The scheme of index modulation.
    """

    grid: _native.carrier_grid
    constellation: Constellation | None
    amplifier: _native.amplifier
    clipper: _native.soft_limiter | None
    distort: Callable[[ArrayLike], Samples]
    bussgang_gains: NDArray[np.complex128]
    channel: Samples
    noise_variance: float
    weights: NDArray[Any] | None
    rounds: int
    model_fft_len: int | None
    scheme: _native.index_scheme | None
    antenna_channel: Samples | None = None
    precoder: Samples | None = None
    mode_channel: NDArray[Any] | None = None
    mode_noise_variances: NDArray[np.float64] | None = None


def builder(plugin: Plugin) -> Builder:
    """Return the builder of a user's receiver, which has one row of results and no keys."""

    def build(request: Request[Link]) -> Receiver[Any]:
        link, assumed = request.link, request.link.assumed
        distort = link.clip_filter(assumed).process
        weights = 1 if link.weights is None else link.weights
        bussgang_gains = cache(lambda: link.bussgang_gains(assumed) * weights)

        def receive(transmission: Any) -> Samples:
            given = link.observe(transmission, link.model_fft_len)
            gains = 1 if given.channel is None else given.channel
            known = PluginLink(
                grid=link.grid,
                constellation=getattr(link, "constellation", None),
                amplifier=assumed.amplifier,
                clipper=assumed.clipper,
                distort=distort,
                bussgang_gains=bussgang_gains().copy(),
                channel=np.full(given.received.shape, gains, np.complex64),
                weights=None if link.weights is None else link.weights.copy(),
                rounds=assumed.rounds,
                model_fft_len=link.model_fft_len,
                scheme=getattr(link, "scheme", None),
                **_channel_knowledge(link, transmission),
            )
            return plugin.receive(given.received.copy(), known)[None]

        return Receiver([0], receive)

    return Builder((), build)


def _channel_knowledge(link: Link, transmission: Any) -> dict[str, Any]:
    """Return the fields of `PluginLink` that depend on the kind of link."""
    if isinstance(transmission, Downlink):
        return {
            "noise_variance": transmission.noise_power,
            "antenna_channel": link.estimated(transmission.channel)[None].copy(),
            "precoder": transmission.precoder[None].copy(),
        }
    if isinstance(transmission, CodedTransmission) and (array := transmission.array):
        return {
            "noise_variance": array.noise_variance,
            "antenna_channel": np.array(array.channel),
            "precoder": np.array(array.precoder)[:, None],
        }
    if isinstance(transmission, rings.Transmission):
        channel, variances = (
            transmission.arrival.channel,
            transmission.arrival.mode_noise_variances(),
        )
        return {
            "noise_variance": float(variances.mean()),
            "mode_channel": np.diag(channel) if channel.ndim == 1 else channel.copy(),
            "mode_noise_variances": variances,
        }
    return {"noise_variance": link.known_noise_variance}
