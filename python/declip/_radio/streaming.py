# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs between a radio and Python."""

import queue
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._types import Samples
from .devices import Radio
from .link import burst_link
from .modem import burst_rx

# Some drivers drop what they still hold when their stream ends.
_FLUSH_SECONDS = 0.1


class Player(gr.sync_block):
    """Plays chunks of samples as one burst, and then some silence."""

    def __init__(self, chunks: Iterable[Samples], sample_rate_hz: float) -> None:
        super().__init__("player", None, [np.complex64])
        self.error: Exception | None = None
        self.has_ended = threading.Event()
        self._chunks = iter(chunks)
        self._silence: Samples | None = np.zeros(
            1 + int(min(_FLUSH_SECONDS * sample_rate_hz, 1 << 23)), np.complex64
        )
        self._chunk: Samples = np.zeros(0, np.complex64)

    def work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        if not len(self._chunk):
            if self._silence is None:
                self.has_ended.set()
                return -1
            self._chunk = self._next_chunk(self._silence)
        count, first = min(len(self._chunk), len(outputs[0])), self.nitems_written(0)
        outputs[0][:count], self._chunk = self._chunk[:count], self._chunk[count:]
        if first == 0:
            self.add_item_tag(0, 0, pmt.intern("tx_sob"), pmt.PMT_T)
        if self._silence is None and not len(self._chunk):
            self.add_item_tag(0, first + count - 1, pmt.intern("tx_eob"), pmt.PMT_T)
        return count

    def _next_chunk(self, silence: Samples) -> Samples:
        try:
            return next(self._chunks)
        except (OSError, ValueError) as error:
            self.error = error
        except StopIteration:
            pass
        self._silence = None
        return silence


class _Inbox(gr.basic_block):
    def __init__(self) -> None:
        super().__init__("inbox", None, None)
        self.pdus: queue.SimpleQueue[tuple[dict[str, Any], bytes]] = queue.SimpleQueue()
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take)

    def take(self, pdu: Any) -> None:
        self.pdus.put((pmt.to_python(pmt.car(pdu)), bytes(pmt.u8vector_elements(pmt.cdr(pdu)))))


@contextmanager
def running(graph: gr.top_block) -> Iterator[None]:
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def play(radio: Radio, chunks: Iterable[Samples]) -> None:
    """Transmit, and return when the radio has taken the last sample."""
    graph, player = gr.top_block(), Player(chunks, radio.sample_rate_hz)
    graph.connect(player, radio.open(transmits=True))
    with running(graph):
        player.has_ended.wait()
        graph.wait()
    if player.error:
        raise player.error


@contextmanager
def listening(
    radio: Radio, link: burst_link
) -> Iterator[tuple["queue.SimpleQueue[tuple[dict[str, Any], bytes]]", burst_rx]]:
    """Give a queue that fills with each packet's metadata and bytes, and the receiver."""
    graph, receiver, inbox = gr.top_block(), burst_rx(link), _Inbox()
    graph.connect(radio.open(transmits=False), receiver)
    graph.msg_connect(receiver, "pdus", inbox, "pdus")
    with running(graph):
        yield inbox.pdus, receiver
