# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks in small flowgraphs."""

import threading
import time
from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import blocks, gr

_SUFFIXES = {np.dtype(np.complex64): "c", np.dtype(np.uint8): "b", np.dtype(np.float32): "f"}


@dataclass
class Output:
    items: np.ndarray
    tags: list  # (offset, key)


def tag(offset, key, value=pmt.PMT_T):
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def source_of(items, tags=()):
    """A 2-D array is a stream of vectors."""
    items = items.astype(np.complex64) if items.dtype.kind == "c" else items
    make = getattr(blocks, "vector_source_" + _SUFFIXES[items.dtype])
    return make(items.ravel(), False, items[0].size, list(tags))


class Collector:
    """A sink for one output of a block."""

    def __init__(self, block, dtype=np.complex64, port=0):
        self.dtype = np.dtype(dtype)
        self.length = block.output_signature().sizeof_stream_item(port) // self.dtype.itemsize
        self.sink = getattr(blocks, "vector_sink_" + _SUFFIXES[self.dtype])(self.length)

    def output(self):
        items = np.array(self.sink.data(), self.dtype)
        tags = [(found.offset, str(found.key)) for found in self.sink.tags()]
        return Output(items.reshape(-1, self.length) if self.length > 1 else items, sorted(tags))


def run(block, *inputs, tags=(), dtype=np.complex64, max_items=10_000_000):
    """Stream arrays through a block. The tags go on the first input."""
    graph, collector = gr.top_block(), Collector(block, dtype)
    for port, items in enumerate(inputs):
        graph.connect(source_of(items, () if port else tags), (block, port))
    graph.connect(block, collector.sink)
    graph.run(max_items)
    return collector.output()


class _Gate(gr.sync_block):
    """A source that pauses after some items."""

    def __init__(self, items, pause_at):
        item = (items.dtype, items.shape[1]) if items.ndim > 1 else items.dtype
        super().__init__("gate", None, [item])
        self.items, self.pause_at, self.opened = items, pause_at, threading.Event()

    def work(self, inputs, outputs):
        start = self.nitems_written(0)
        if start == self.pause_at:
            self.opened.wait()
        stop = self.pause_at if start < self.pause_at else len(self.items)
        chunk = self.items[start : min(stop, start + len(outputs[0]))]
        outputs[0][: len(chunk)] = chunk
        return len(chunk) or -1


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)


def run_with_pause(
    block, items, pause, action=None, message=None, port="cmd", dtype=np.complex64, others=()
):
    """After `pause` = (items in, items out), call `action` or send `message`, and then go on."""
    gate, collector, graph = _Gate(items, pause[0]), Collector(block, dtype), gr.top_block()
    graph.connect(gate, block, collector.sink)
    for number, other in enumerate(others, 1):
        graph.connect(source_of(other), (block, number))
    if message is not None:
        # A block ends when the sender of its messages does, so this one outlives the stream.
        sender = gr.basic_block("sender", None, None)
        sender.message_port_register_out(pmt.intern("out"))
        graph.msg_connect(sender, "out", block, port)
    graph.start()
    try:
        wait_until(lambda: len(collector.sink.data()) >= pause[1] * collector.length)
        if action:
            action()
        if message is not None:
            sender.message_port_pub(pmt.intern("out"), message)
            time.sleep(0.02)
        gate.opened.set()
        total = len(items) * pause[1] // pause[0] * collector.length
        wait_until(lambda: len(collector.sink.data()) >= total)
    finally:
        gate.opened.set()
        graph.stop()
        graph.wait()
    return collector.output()


def command(key, value):
    """A `cmd` message."""
    encoded = value.as_pmt() if hasattr(value, "as_pmt") else pmt.to_pmt(value)
    return pmt.dict_add(pmt.make_dict(), pmt.intern(key), encoded)
