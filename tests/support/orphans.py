# SPDX-License-Identifier: GPL-3.0-or-later
"""python -m support.orphans runs each hierarchical block with no Python reference to it.

It prints each block's name once the block has given the output that it gives while it is
referenced, and has been freed with its flowgraph. A failure may be a crash, hence the own process.
"""

import gc
import weakref

import numpy as np
import pmt
from gnuradio import blocks, declip, digital, gr

from . import air, flow, packets
from .catalogue import BLOCKS, PACKET_BLOCKS

PACKET = bytes(range(96))


def connect_stream(graph, block, inputs, dtype):
    for port, items in enumerate(inputs):
        graph.connect(flow.source_of(items), (block, port))
    collector = flow.Collector(block, dtype)
    graph.connect(block, collector.sink)
    return lambda: collector.output().items.tobytes()


def connect(graph, entry, block):
    """Give the block an input, and return a function that reads its output after the run."""
    if entry.name == "burst_tx":
        packets.post(block, "pdus", packets.pdu(PACKET))
        packets.post(block, "system", pmt.cons(pmt.intern("done"), pmt.from_long(1)))
        return connect_stream(graph, block, [], np.complex64)
    if entry.name == "burst_rx":
        samples, store = (
            air.bursts(entry.arguments["link"], [PACKET], [999]),
            blocks.message_debug(),
        )
        graph.connect(flow.source_of(samples), block)
        graph.msg_connect(block, "pdus", store, "store")
        return lambda: packets.contents(packets.stored(store))
    if entry.name == "ofdm_rx":
        tags = [flow.tag(0, "packet_length", pmt.from_long(len(PACKET)))]
        frame = flow.run(digital.ofdm_tx(), np.frombuffer(PACKET, np.uint8), tags=tags).items
        return connect_stream(graph, block, [np.pad(frame, 999)], np.uint8)
    items = entry.input.random(np.random.default_rng(0), 40)
    return connect_stream(graph, block, [items, *entry.references(items)], entry.output.dtype)


def output(entry, is_referenced):
    graph, block = gr.top_block(), entry.make()
    read = connect(graph, entry, block)
    block.to_basic_block().set_block_alias(entry.name)  # This fails while the last one lives.
    parts = [weakref.ref(part) for part in vars(block).values() if hasattr(part, "to_basic_block")]
    if not is_referenced:
        block = weakref.ref(block)
        gc.collect()
        assert block() is None
    graph.run()
    result = read()
    del graph, block, read
    # The first pass frees the flowgraph, and the second the Python objects that it owned.
    gc.collect()
    gc.collect()
    assert not any(part() for part in parts), f"a part of {entry.name} was not freed"
    return result


def hierarchical_entries():
    entries = (*BLOCKS, *PACKET_BLOCKS.values())
    return [entry for entry in entries if issubclass(getattr(declip, entry.name), gr.hier_block2)]


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)
    for entry in hierarchical_entries():
        expected = output(entry, is_referenced=True)
        assert len(expected), f"{entry.name} gave no output"
        for _ in range(2):
            assert output(entry, is_referenced=False) == expected, entry.name
        print(entry.name, flush=True)
