# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script that grcc made, and saves what reached each of its Qt sinks.

Arguments: the script, a picture of its window to write, and NAME=VALUE for variables to set
once it is running, or --NAME=VALUE for its parameters. Each sink's input is saved beside the
picture. It does not wait for the sinks that the environment's MAY_STARVE names.
"""

import ast
import os
import runpy
import sys
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from PyQt5 import Qt

script, picture = Path(sys.argv[1]), Path(sys.argv[2])
VALUES = 1 << 16
application = Qt.QApplication([])
taps, amounts = {}, []
connect, msg_connect = gr.top_block.connect, gr.top_block.msg_connect
stores = {}


def connect_and_tap(graph, source, sink):
    connect(graph, source, sink)
    (block, port), name = sink, next(k for k, v in vars(graph).items() if v is sink[0])
    if hasattr(block, "qwidget"):
        size = block.input_signature().sizeof_stream_item(0)
        is_complex = size == gr.sizeof_gr_complex
        tap = blocks.vector_sink_c() if is_complex else blocks.vector_sink_f(size // 4)
        taps[f"{name}.{port}"] = tap
        connect(graph, source, tap)
        is_reading = any(kind in type(block).__name__ for kind in ("number", "vector"))
        if name not in os.environ.get("MAY_STARVE", "").split():
            amounts.append((tap, 20 if is_reading else 12 * VALUES))


def connect_and_store(graph, source, sink):
    msg_connect(graph, source, sink)
    if hasattr(sink[0], "qwidget"):
        name = next(k for k, v in vars(graph).items() if v is sink[0])
        stores[f"{name}.0"] = store = blocks.message_debug()
        msg_connect(graph, source, (store, "store"))


def last_pdu(store):
    return pmt.to_python(pmt.cdr(store.get_message(store.num_messages() - 1))).astype(complex)


def wait_for_values():
    while any(tap.nitems_read(0) < target for tap, target in targets):
        application.processEvents()
        time.sleep(0.01)


gr.top_block.connect, gr.top_block.msg_connect = connect_and_tap, connect_and_store
settings = [setting.split("=", 1) for setting in sys.argv[3:]]
parameters = {name[2:]: ast.literal_eval(value) for name, value in settings if name[0] == "-"}
# GRC writes the Python blocks of an example beside its script.
sys.path.insert(0, str(script.parent))
graph = runpy.run_path(str(script))[script.stem](**parameters)
graph.resize(1100, 640)
graph.show()
graph.start()
for name, value in settings:
    if name[0] != "-":
        getattr(graph, "set_" + name)(ast.literal_eval(value))
# What the buffers held when the variables changed must drain first.
targets = [(tap, tap.nitems_read(0) + wanted) for tap, wanted in amounts]
wait_for_values()
graph.grab().save(str(picture))
graph.stop()
graph.wait()
values = {name: tap.data()[-VALUES:] for name, tap in taps.items()}
values |= {name: last_pdu(store) for name, store in stores.items()}
np.savez(picture.with_suffix(".npz"), **values)
