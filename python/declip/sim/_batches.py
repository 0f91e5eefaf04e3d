# SPDX-License-Identifier: GPL-3.0-or-later
"""The unit of work that a worker gets.

A batch's data and noise depend only on the seed and the batch's number. Every point therefore
sees the same ones, which keeps curves smooth, and who runs a batch makes no difference.
"""

import json
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import __version__
from ._links import LINKS, Link

# What is summed over blocks, for each of the counts that a link returns.
TOTAL, SQUARES, NONZERO = range(3)
Sums = NDArray[np.float64]  # 3 x outputs x 4

_local = threading.local()


@dataclass(frozen=True)
class Batch:
    kind: str
    tables: dict[str, Any]
    seed: int
    number: int
    blocks: int
    version: str


def run_batch(batch: Batch) -> Sums:
    """Simulate a batch in chunks, so that memory does not depend on its size."""
    if batch.version != __version__:
        raise ValueError(f"a worker has gr-declip {__version__}; it must have {batch.version}")
    link = _link_for(batch)
    rng = np.random.Generator(np.random.PCG64([batch.seed, batch.number]))
    sums = np.zeros((3, len(link.outputs), 4))
    for start in range(0, batch.blocks, link.chunk):
        counts = link.run(rng, min(link.chunk, batch.blocks - start)).transpose(0, 2, 1).copy()
        sums[TOTAL] += counts.sum(-1)
        sums[SQUARES] += np.square(counts).sum(-1)
        sums[NONZERO] += np.count_nonzero(counts, -1)
    return sums


def _link_for(batch: Batch) -> Link:
    """Each thread keeps its last few links, since planning one takes milliseconds."""
    links: dict[str, Link] = vars(_local).setdefault("links", {})
    key = json.dumps([batch.kind, batch.tables])
    links[key] = links.pop(key) if key in links else LINKS[batch.kind](batch.tables)
    if len(links) > 4:
        del links[next(iter(links))]
    return links[key]


def forget_links() -> None:
    """Free this thread's links."""
    vars(_local).pop("links", None)
