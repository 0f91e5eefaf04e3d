# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that are started, stopped and changed while they run."""

import itertools
import os
import subprocess
import sys
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, declip, gr

from support import air, flow
from support.catalogue import BLOCKS
from support.packets import post
from support.paths import ROOT

ROUNDS = int(os.environ.get("DECLIP_ROUNDS", "20"))


def endless(items):
    make = blocks.vector_source_b if items.dtype == np.uint8 else blocks.vector_source_c
    return make(items.ravel(), True, items[0].size)


def in_parallel(*actions):
    threads = [threading.Thread(target=action) for action in actions]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("entry", BLOCKS, ids=lambda entry: entry.name)
def test_setters_and_messages_race_with_work(entry, rng):
    items, block, graph = entry.input.random(rng, 8), entry.make(), gr.top_block()
    sink = blocks.null_sink(entry.output.length * np.dtype(entry.output.dtype).itemsize)
    sender = gr.basic_block("sender", None, None)
    sender.message_port_register_out(pmt.intern("out"))
    for port, each in enumerate([items, *entry.references(items)]):
        graph.connect(endless(each), (block, port))
    graph.connect(block, sink)
    graph.msg_connect(sender, "out", block, "cmd")
    changes = list(itertools.islice(itertools.cycle(entry.changes.items()), ROUNDS))

    def set_all():
        for name, value in changes:
            getattr(block, "set_" + name)(value)

    def send_all():
        for name, value in changes:
            sender.message_port_pub(pmt.intern("out"), flow.command(name, value))

    graph.start()
    try:
        flow.wait_until(lambda: sink.nitems_read(0))
        in_parallel(set_all, set_all, send_all)
        so_far = sink.nitems_read(0)
        flow.wait_until(lambda: sink.nitems_read(0) > so_far)
    finally:
        graph.stop()
        graph.wait()


def test_the_modem_goes_on_after_racing_changes(rng):
    link = air.example_link("learned_amplifier")
    samples = air.rapp(air.bursts(link, [rng.bytes(2000)]), 4).astype(np.complex64)
    graph, receiver = gr.top_block(), declip.burst_rx(link)
    graph.connect(endless(samples), receiver)
    graph.start()
    try:
        in_parallel(
            lambda: [receiver.set_link(link) for _ in range(ROUNDS)],
            lambda: [receiver.amplifier() for _ in range(100 * ROUNDS)],
            lambda: [post(receiver, "cmd", flow.command("iterations", 6)) for _ in range(ROUNDS)],
        )
        so_far = receiver.packets_received()
        flow.wait_until(lambda: receiver.packets_received() > so_far + 3)
    finally:
        graph.stop()
        graph.wait()


def test_restarts_leak_nothing_and_write_nothing_at_home(tmp_path):
    # GNU Radio itself starts no flowgraph without this.
    (prefs := tmp_path / ".gnuradio/prefs").mkdir(parents=True)
    (prefs / "vmcircbuf_default_factory").write_text("gr::vmcircbuf_sysv_shm_factory")
    for folder in (prefs, prefs.parent, tmp_path):
        folder.chmod(0o555)
    # Without its capabilities, root obeys permissions too.
    command = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] * (os.geteuid() == 0)
    command += [sys.executable, "-m", "support.endurance", "restarts", str(5 * ROUNDS)]
    home = os.environ | {"HOME": str(tmp_path)}
    done = subprocess.run(command, cwd=ROOT / "tests", env=home, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def test_the_modems_memory_is_flat():
    command = [sys.executable, "-m", "support.endurance", "modem", "4"]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
