# SPDX-License-Identifier: GPL-3.0-or-later
"""The MCNC receiver, with 2048 of 4096 carriers and all 8 iterations run."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from gnuradio import declip

from . import fftw
from .harness import Result, compare, processes, seconds, stream
from .memory import peak_mib
from .ofdm import ITERATIONS, cnc_seconds, gaussian, link

_GRID, *_ = _LINK = link(4096, 2048)


def _channel(antennas: int, is_los: bool = True) -> Any:
    mimo = declip.mimo
    if not is_los:
        return mimo.rayleigh_channel(antennas, 2048)
    frequencies_hz = mimo.carrier_frequencies(_GRID, 3.5e9, 15e3)
    array = mimo.linear_array(antennas, 0.0428)
    return mimo.los_channel(array, mimo.user_position(300, 45), frequencies_hz) * 1e5


def _block_seconds(channel: Any, exact: bool, symbols: int) -> float:
    block = declip.mcnc_receiver_vcvc(*_LINK, len(channel), ITERATIONS, exact, channel=channel)
    taken = stream(gaussian(16, 2048) * (abs(channel) ** 2).sum(0) ** 0.5, symbols, block)
    # In rich scattering even noise settles early, so scale the time up to all iterations.
    return float(taken * symbols * ITERATIONS / block.iterations_run())


def _choosing_seconds(channel: Any) -> tuple[float, float]:
    """Return what grouping adds to a change of channel, and the time of an exact iteration."""
    received = gaussian(2048)

    def change(iterations: int, exact: bool) -> float:
        receiver = declip.kernel.mcnc_receiver(*_LINK, len(channel), iterations, exact)
        return min(seconds(partial(receiver.process, received, channel)) for _ in range(30))

    loading = change(0, True)
    return change(0, False) - loading, change(1, True) - loading


def mcnc() -> Iterator[Result]:
    """MCNC with 64 antennas, in a flowgraph with the channel held"""
    sight = _channel(64)
    with fftw.pair_timer() as time_pair:
        exact = partial(_block_seconds, sight, True, 128)
        ratio, taken = compare(exact, lambda: 64 * ITERATIONS * time_pair(4096))
    yield Result("exact, over 512 FFTW pairs", ratio, f"{taken * 1e3:.1f} ms a symbol", at_most=1.6)
    ratio, taken = compare(
        partial(_block_seconds, sight, False, 2048), partial(cnc_seconds, 4096, 2048)
    )
    yield Result(
        "grouped in line of sight, over CNC", ratio, f"{taken * 1e3:.2f} ms a symbol", at_most=4
    )
    for name, channel in (("line of sight", sight), ("Rayleigh", _channel(64, False))):
        choosing, iteration = _choosing_seconds(channel)
        yield Result(f"choosing groups over an iteration, {name}", choosing / iteration, at_most=1)


def _hold(antennas: int) -> None:
    _block_seconds(_channel(antennas, False), False, 2)


def antennas() -> Iterator[Result]:
    """time for each antenna over that with 64, in Rayleigh fading, where no groups form"""

    def each(count: int) -> float:
        return _block_seconds(_channel(count, False), False, 16384 // count) / count

    for count in (4, 16, 256, 1024):
        ratio, taken = compare(partial(each, count), partial(each, 64), turns=3)
        with processes(1) as pool:
            peak = pool.submit(peak_mib, _hold, count).result()
        detail = f"{taken * count * 1e3:.2f} ms a symbol, {peak:.0f} MiB"
        yield Result(f"{count} antennas", ratio, detail, at_most=1.5)
