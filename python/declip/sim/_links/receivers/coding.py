# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers of a coded link, which all end in the LDPC decoder and return information bits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .... import kernel
from ...._core.types import Samples
from ...._files import fields
from ...._links.description import DECODER_ITERATIONS
from ...._native import polynomial_amplifier, residual_llrs
from ..coding.link import CodedLink, CodedTransmission
from ..core.link import Receiver
from .builder import ITERATION_KEYS, Builder, Request
from .single_antenna import is_told_noise

Bits = NDArray[np.uint8]


def _coded_kernel(view: str, request: Request[Any]) -> Receiver[CodedTransmission]:
    """Build `kernel.coded_receiver`, on the field of a `CodedTransmission` that `view` names.

    For a receiver that needs a code, the decoder is inside the cancellation loop. For the others
    the kernel cancels with hard decisions, as CNC or MCNC does, and then decodes.
    """
    link, table = request.link, request.table
    if view != "undistorted" and not link.assumed.is_one_pass:
        raise ValueError(
            f'{table.name} is "{request.method}", which models one amplifier that is passed once; '
            'behind this clipper use "cnc", which the decoder then follows'
        )
    amplifier = polynomial_amplifier([1]) if view == "undistorted" else link.assumed.amplifier
    options: dict[str, Any] = {
        "in_loop": request.kind.needs_code,
        "model_fft_len": request.model_fft_len,
        "decoder_iterations": table[DECODER_ITERATIONS],
    }
    if view == "array":
        options |= {"antennas": link.antennas, "exact": table.get("exact", fields.boolean, False)}
    # The noise variance of 0 is replaced in each call.
    kernels = [
        kernel.coded_receiver(link.grid, link.constellation, amplifier, link.code, 0, n, **options)
        for n in request.iterations
    ]

    def receive(transmission: CodedTransmission) -> Bits:
        arguments = vars(getattr(transmission, view))
        return np.stack([each.process(**arguments)[0] for each in kernels])

    return Receiver(request.iterations, receive)


def _decoder(request: Request[CodedLink]) -> Callable[[NDArray[np.float32]], Bits]:
    """Return a function that decodes LLRs, given as OFDM symbols x bits of the data carriers."""
    link, iterations = request.link, request.table[DECODER_ITERATIONS]
    decoder = kernel.ldpc_decoder(link.code, link.constellation.bits_per_symbol(), iterations)
    places, symbols = link.mapper.places, link.mapper.symbols_per_block
    return lambda llrs: decoder.decode(llrs.reshape(len(llrs) // symbols, -1)[:, places])[0]


def _ep(request: Request[CodedLink]) -> Receiver[CodedTransmission]:
    """Build expectation propagation, whose posterior gives the decoder its LLRs directly."""
    link, length, decode = request.link, request.model_fft_len, _decoder(request)
    noise_variance = link.known_noise_variance if is_told_noise(request.table) else None
    arguments = link.grid, link.constellation, link.assumed.amplifier
    kernels = [
        kernel.ep_receiver(*arguments, count, noise_variance, model_fft_len=length)
        for count in request.iterations
    ]

    def receive(transmission: CodedTransmission) -> Bits:
        given = link.observe_at_known_noise(transmission, length)
        return np.stack([decode(ep.detail(given.received, given.channel)[1]) for ep in kernels])

    return Receiver(request.iterations, receive)


def _demapper(link: CodedLink) -> Callable[[Samples, Samples | None], NDArray[np.float32]]:
    """Return a function that turns soft symbols and their channel into LLRs.

    They are the packet engine's, which allow for the distortion that the receiver has left. The
    noise in a soft symbol on carrier k has the variance noise / |bussgang_gain * channel[k]|^2.
    """
    noise = link.known_noise_variance / np.abs(link.bussgang_gains(link.assumed)) ** 2

    def demap(soft: Samples, channel: Samples | None) -> NDArray[np.float32]:
        powers = np.abs(np.broadcast_to(1.0 if channel is None else channel, soft.shape)) ** 2
        return residual_llrs(link.grid, link.constellation, soft, noise / powers)

    return demap


def then_decoder(soft_builder: Builder) -> Builder:
    """Return the builder of any receiver of soft symbols, followed by the decoder."""

    def build(request: Request[CodedLink]) -> Receiver[CodedTransmission]:
        soft_receiver = soft_builder.build(request)
        demap, decode = _demapper(request.link), _decoder(request)

        def receive(transmission: CodedTransmission) -> Bits:
            channel = transmission.single_antenna.channel
            estimates = soft_receiver.receive(transmission)
            return np.stack([decode(demap(soft, channel)) for soft in estimates])

        return Receiver(soft_receiver.iterations, receive)

    return Builder((*soft_builder.keys, DECODER_ITERATIONS), build)


_KEYS = (*ITERATION_KEYS, DECODER_ITERATIONS)
NONE = Builder((DECODER_ITERATIONS,), partial(_coded_kernel, "single_antenna"))
UNDISTORTED = Builder((DECODER_ITERATIONS,), partial(_coded_kernel, "undistorted"))
SINGLE_ANTENNA = Builder(_KEYS, partial(_coded_kernel, "single_antenna"))
ARRAY = Builder((*_KEYS, "exact"), partial(_coded_kernel, "array"))
EP = Builder((*_KEYS, "noise"), _ep)
