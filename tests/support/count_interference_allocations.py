# SPDX-License-Identifier: GPL-3.0-or-later
"""Run under allocation_spy.cc, prints what a receiver allocates and delivers beside a neighbour."""

import ctypes
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from gnuradio.declip import kernel

from . import air, interference

spy = ctypes.CDLL(None).spy_on_allocations
rng, link = np.random.default_rng(1), air.example_link()
samples = np.pad(air.bursts(link, [rng.bytes(1000)]), 3000)
samples = samples / np.sqrt(air.power_of(samples))
samples = (samples + interference.neighbour(rng, len(samples), 0.3, 0.4, 15)).conj()
# The spy passes over the main thread.
with ThreadPoolExecutor(1) as other:
    spy()
    receiver = other.submit(kernel.burst_demodulator, link).result()
    counts = {"making": spy()}
    (burst,) = other.submit(receiver.process, samples.astype(np.complex64)).result()
    print(json.dumps(counts | {"receiving": spy(), "crc_ok": burst.crc_ok}))
