# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers that are particular to the uncoded link of a precoded array."""

from functools import partial
from typing import Any

import numpy as np

from .... import kernel
from ...._core.types import Samples
from ...._files import fields
from ..core.link import Receiver
from ..mimo.link import Downlink, MimoLink
from .builder import ITERATION_KEYS, Builder, Request
from .single_antenna import equaliser


def _equalising(stage: str, request: Request[MimoLink]) -> Receiver[Downlink]:
    """Divide a stage of the `Downlink` by the wanted gain, which includes the Bussgang gains."""
    link, divide = request.link, equaliser(request.link)

    def receive(downlink: Downlink) -> Samples:
        gain = downlink.gain
        if stage == "received" and not link.is_gain_known and link.gain_ratios is not None:
            gain = gain / link.gain_ratios
        return divide.trace(getattr(downlink, stage), [0], gain)

    return Receiver([0], receive)


def _mcnc(is_joint: bool, request: Request[MimoLink]) -> Receiver[Downlink]:
    """Build multi-antenna CNC (Wachowiak and Kryszkiewicz), which models every antenna.

    A joint receiver is told the other users' symbols, and so can model the antennas' whole drive.
    """
    link, table, counts = request.link, request.table, request.iterations
    options: dict[str, Any] = {
        "exact": table.get("exact", fields.boolean, False),
        "users": link.users if is_joint else 1,
        "model_fft_len": request.model_fft_len,
    }
    if "model_error_db" in table:
        options["model_error_db"] = table.need("model_error_db", fields.real)
    mcnc = kernel.mcnc_receiver(
        link.grid, link.constellation, link.assumed.amplifier, link.antennas, counts[-1], **options
    )

    def receive(downlink: Downlink) -> Samples:
        received, channel, precoder = downlink.received, downlink.channel, downlink.precoder
        channel = link.estimated(channel)
        if is_joint or link.users == 1:
            return mcnc.trace(received, counts, channel, precoder, downlink.sent[1:])
        # The receiver treats the other users as noise. Its own precoder is scaled to unit power,
        # so that its model drives the amplifiers as hard as all users do together, and the channel
        # takes the inverse factor.
        own = precoder[0]
        amplitude = np.float32(np.sqrt(np.sum(np.abs(own) ** 2) / own.shape[1]))
        return mcnc.trace(received, counts, channel * amplitude, own / amplitude)

    return Receiver(counts, receive)


NONE = Builder((), partial(_equalising, "received"))
UNDISTORTED = Builder((), partial(_equalising, "undistorted"))
MCNC = Builder((*ITERATION_KEYS, "exact", "model_error_db"), partial(_mcnc, False))
JOINT = Builder(ITERATION_KEYS, partial(_mcnc, True))
