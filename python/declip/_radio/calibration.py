# SPDX-License-Identifier: GPL-3.0-or-later
"""Records what goes into a radio's amplifier and what comes out."""

import itertools
import time
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import kernel
from .._errors import JobFailedError
from .._types import Samples
from .._units import to_db
from .devices import Radio
from .link import burst_link, file_packet_bytes
from .streaming import Player, running

_SETTLING_SECONDS, _PATIENCE_SECONDS = 0.25, 10
# Of the received power, the least that the test signal must explain.
_LEAST_LIKENESS = 0.8


def make_test_signal(link: burst_link, count: int) -> Samples:
    """Return the link's own bursts at its own level, unclipped and without gaps."""
    power = kernel.burst_modulator(link).signal_power
    headroom_db = max(float(to_db(link.peak**2 / power)), 0)
    modulator = kernel.burst_modulator(
        link.replace(ibo_db=None, rounds=1, headroom_db=headroom_db, lead_len=0, tail_len=0)
    )
    rng, size = np.random.default_rng(0), file_packet_bytes(link)
    packets = count // modulator.burst_len(size) + 1
    return np.concatenate([modulator.modulate(rng.bytes(size), n) for n in range(packets)])[:count]


def record_response(transmitter: Radio, receiver: Radio, sent: Samples) -> Samples:
    """Play `sent` in a loop, and return one turn of it as it arrives, to the nearest sample."""
    rate_hz, count = receiver.sample_rate_hz, len(sent)
    skipped = round(_SETTLING_SECONDS * rate_hz)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    player = Player(itertools.repeat(sent), rate_hz)
    graph.connect(player, transmitter.open(transmits=True))
    graph.connect(
        receiver.open(transmits=False),
        blocks.skiphead(gr.sizeof_gr_complex, skipped),
        blocks.head(gr.sizeof_gr_complex, 2 * count),
        sink,
    )
    deadline = time.monotonic() + (skipped + 2 * count) / rate_hz + _PATIENCE_SECONDS
    with running(graph):
        while sink.nitems_read(0) < 2 * count:
            if time.monotonic() > deadline:
                raise JobFailedError("the radio gave too few samples; check that it is full duplex")
            time.sleep(0.01)
    return _one_turn(sent, np.array(sink.data(), np.complex64))


def _one_turn(sent: Samples, heard: Samples) -> Samples:
    count = len(sent)
    first = heard[:count] - heard.mean()
    matches = np.abs(np.fft.ifft(np.fft.fft(first) * np.fft.fft(sent).conj())) ** 2
    start = int(np.argmax(matches))
    turn = heard[start : start + count]
    # Filters and a fractional delay spread the signal over a few lags.
    lags: NDArray[Any] = np.stack([np.roll(sent, lag) for lag in range(-8, 9)], 1)
    varying: NDArray[Any] = turn - turn.mean()
    left = varying - lags @ np.linalg.lstsq(lags, varying, rcond=None)[0]
    if not np.var(left) < (1 - _LEAST_LIKENESS) * np.var(turn):
        raise JobFailedError(
            "what was received is not the test signal; check the cable, the antennas and the "
            "gains, and lower the sample rate if the radio reported overflows"
        )
    return turn
