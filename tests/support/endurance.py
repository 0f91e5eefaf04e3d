# SPDX-License-Identifier: GPL-3.0-or-later
"""python -m support.endurance (restarts COUNT | modem SECONDS) fails if anything grows."""

import os
import sys
import time

import numpy as np
import psutil
from gnuradio import blocks, declip, gr

from . import air, flow

PROCESS = psutil.Process()


def restarts(count):
    """Each round builds a flowgraph, starts it, swaps its receiver, and runs it twice."""
    link = air.example_link()
    parts = link.grid, link.constellation, declip.soft_limiter(2)
    samples = air.bursts(link, [bytes(500)])
    for _ in range(count):
        graph, source = gr.top_block(), blocks.vector_source_c(samples, True)
        first, second = (declip.cancelling_ofdm_rx_cb(*parts, threads=n) for n in (2, 1))
        sinks = blocks.null_sink(1), blocks.null_sink(8 * len(link.grid))
        modem = declip.burst_rx(link)
        graph.connect(source, modem)
        for receiver in (first, second):
            graph.connect(source, receiver, sinks[0])
            graph.connect((receiver, 1), sinks[1])
            graph.start() if receiver is first else graph.unlock()
            so_far = modem.packets_received()
            flow.wait_until(lambda modem=modem, so_far=so_far: modem.packets_received() > so_far)
            if receiver is first:
                graph.lock()
                graph.disconnect(source, first, sinks[0])
                graph.disconnect((first, 1), sinks[1])
        graph.stop()
        graph.wait()
        graph.start()
        graph.stop()
        graph.wait()
        yield


def modem(seconds):
    """The amplifier changes every few packets, so the receiver keeps building new models."""
    link, rng = air.example_link("learned_amplifier"), np.random.default_rng(0)
    sent = air.bursts(link, [rng.bytes(size) for size in (1, 6000, 300, 20000)])
    samples = np.concatenate([air.rough_air(rng, link, air.rapp(sent, db)) for db in (4, 9)])
    graph, receiver = gr.top_block(), declip.burst_rx(link)
    graph.connect(blocks.vector_source_c(samples, True), receiver)
    graph.start()
    for _ in range(20):
        time.sleep(seconds / 20)
        yield
    graph.stop()
    graph.wait()
    print(f"{receiver.packets_received():,} packets, {receiver.packets_damaged():,} damaged")
    assert receiver.packets_received() > 100 * receiver.packets_damaged()


if __name__ == "__main__":
    gr.logging().set_default_level(gr.log_levels.err)
    steps = {"restarts": restarts, "modem": modem}[sys.argv[1]](int(sys.argv[2]))
    uses = np.array(
        [
            (PROCESS.memory_info().rss / 2**20, PROCESS.num_threads(), PROCESS.num_fds())
            for _ in steps
        ]
    )
    quarter = len(uses) // 4
    growth = uses[-quarter:].min(0) - uses[quarter : 2 * quarter].max(0)
    print(f"MiB, threads and files: {uses[-1].round()}, which grew by {growth.round(1)}")
    # A sanitizer holds on to freed memory.
    most_mib = np.inf if "DECLIP_SANITIZE" in os.environ else 4
    sys.exit(int((growth > [most_mib, 0, 0]).any()))
