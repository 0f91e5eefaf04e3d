# SPDX-License-Identifier: GPL-3.0-or-later
"""Run under allocation_spy.cc, prints what a receiver allocates and delivers under faults."""

import ctypes
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from gnuradio.declip import kernel

from . import faults

spy = ctypes.CDLL(None).spy_on_allocations
link = faults.CODED
scene = faults.Scene(np.random.default_rng(1), link, 1)
for fault in (
    faults.echoes((0.3, 5, 25)),
    faults.step(2, 20, 13000),
    faults.tone(200e3, -20),
    faults.band(-300e3, -270e3, -25),
    faults.band(600e3, 800e3, 15),
    faults.clicks(10, 10, [7000]),
    faults.mirror,
):
    fault(scene)
samples = scene.noisy()
# The spy passes over the main thread.
with ThreadPoolExecutor(1) as other:
    spy()
    receiver = other.submit(kernel.burst_demodulator, link).result()
    counts = {"making": spy()}
    (burst,) = other.submit(receiver.process, samples).result()
    print(json.dumps(counts | {"receiving": spy(), "crc_ok": burst.crc_ok}))
