# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak memory against the length of the job."""

import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from gnuradio import declip

from .harness import Result, processes, stream
from .ofdm import gaussian

_SHORT = 1 << 21


def peak_mib(job: Callable[[int], None], size: int) -> float:
    job(size)
    # getrusage would report the parent's peak, which survives exec.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def flatness(case: str, job: Callable[[int], None], short: int) -> Result:
    """Run a job at one size and at 16 times that, each in a new process."""
    peaks = []
    for size in (short, 16 * short):
        with processes(1) as pool:
            peaks.append(pool.submit(peak_mib, job, size).result())
    return Result(case, peaks[1] / peaks[0], f"{peaks[1]:.0f} MiB", at_most=1.1)


def _waveform() -> declip.Waveform:
    return declip.Waveform(declip.carrier_grid(4096, range(-1024, 1024)), declip.qam(64))


def _receive(samples: int) -> None:
    waveform, limiter = _waveform(), declip.soft_limiter(0.0)
    receiver = declip.cancelling_ofdm_rx_cb(waveform.grid, waveform.constellation, limiter)
    stream(gaussian(1 << 16), samples, receiver)


def _recover(samples: int) -> None:
    with tempfile.NamedTemporaryFile(suffix=".cf32") as capture:
        for _ in range(samples >> 16):
            capture.write(gaussian(1 << 16).tobytes())
        capture.flush()
        noise = declip.open_capture(capture.name)
        declip.recover(noise, _waveform(), declip.soft_limiter(0.0), strict=False)


def streams() -> Iterator[Result]:
    """peak memory for 32 Mi samples over that for 2 Mi"""
    yield flatness("cancelling_ofdm_rx_cb", _receive, _SHORT)
    yield flatness("recover, from a file", _recover, _SHORT)
