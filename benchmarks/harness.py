# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing that survives a noisy machine, and the form of a result."""

import multiprocessing
import os
import platform
import re
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, declip, gr
from numpy.typing import NDArray


@dataclass(frozen=True)
class Result:
    case: str
    ratio: float
    detail: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_met(self) -> bool:
        return (self.at_least or -np.inf) <= self.ratio <= (self.at_most or np.inf)

    def __str__(self) -> str:
        target = ""
        if self.at_most or self.at_least:
            bound = f"<= {self.at_most}" if self.at_most else f">= {self.at_least}"
            target = f"{bound} {'met' if self.is_met else 'MISSED'}"
        return f"{self.case:<46}{self.ratio:8.2f}  {target:<15}{self.detail}"


Benchmark = Callable[[], Iterator[Result]]


def processor() -> str:
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"model name\s*: (.*)", info.read_text())
    return f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores"


def compare(
    first: Callable[[], float], second: Callable[[], float], turns: int = 7
) -> tuple[float, float]:
    """Measure in turn, so that both see the same load. Return the medians of first / second
    and of first."""
    pairs = [(first(), second()) for _ in range(turns)]
    return statistics.median(a / b for a, b in pairs), statistics.median(a for a, _ in pairs)


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def stream(items: NDArray[Any], count: int, *chain: Any) -> float:
    """Return the seconds an item, for `count` items through a flowgraph that repeats `items`."""
    length = items[0].size
    graph = gr.top_block()
    graph.connect(
        blocks.vector_source_c(items.ravel(), True, length),
        blocks.head(length * gr.sizeof_gr_complex, count),
        *chain,
        blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0)),
    )
    return seconds(graph.run) / count


def processes(count: int) -> ProcessPoolExecutor:
    """Fresh interpreters that use the same instruction set as this one."""
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(count, context, _set_up, (declip.simd_target(),))


def _set_up(simd_target: str) -> None:
    gr.logging().set_default_level(gr.log_levels.err)
    declip.set_simd_target(simd_target)
