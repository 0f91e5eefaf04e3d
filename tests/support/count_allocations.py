# SPDX-License-Identifier: GPL-3.0-or-later
"""Run under allocation_spy.cc, prints how often each block allocates while it streams."""

import ctypes
import json

import numpy as np

from . import flow
from .catalogue import BLOCKS, NATIVE_BLOCKS

spy = ctypes.CDLL(None).spy_on_allocations
counts = {}
for entry in NATIVE_BLOCKS:
    block, items = entry.make(), entry.input.random(np.random.default_rng(1), 2000)
    spy()
    flow.run(block, items, *entry.references(items), dtype=entry.output.dtype)
    counts[entry.name] = spy()

# A command does allocate, on the block's thread, which shows that the spy works.
entry = BLOCKS[0]
items = entry.input.random(np.random.default_rng(1), 2)
flow.run_with_pause(entry.make(), items, (1, 1), message=flow.command("ibo_db", 1.0))
counts["a command"] = spy()
print(json.dumps(counts))
