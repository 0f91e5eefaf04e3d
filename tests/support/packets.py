# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the burst modem's blocks in small flowgraphs."""

import numpy as np
import pmt
from gnuradio import blocks, declip, gr

from . import flow


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


def post(block, port, message):
    """To the block within a hierarchical one."""
    block._block.to_basic_block()._post(pmt.intern(port), message)


def stored(store):
    """The metadata and the content of each PDU."""
    messages = map(store.get_message, range(store.num_messages()))
    return [(pmt.to_python(pmt.car(m)) or {}, pmt.to_python(pmt.cdr(m))) for m in messages]


def receive(receiver, samples, tags=(), max_items=10_000_000, port="pdus"):
    if isinstance(receiver, declip.burst_link):
        receiver = declip.burst_rx(receiver)
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(flow.source_of(np.asarray(samples), tags), receiver)
    graph.msg_connect(receiver, port, store, "store")
    graph.run(max_items)
    return stored(store)


def contents(pdus):
    return [data.tobytes() for _, data in pdus]


def transmit(transmitter, messages):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    for message in messages:
        post(transmitter, "pdus", message)
    post(transmitter, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    graph.run()
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    return np.array(sink.data(), np.complex64), sorted(tags, key=lambda tag: tag[:2])
