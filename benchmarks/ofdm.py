# SPDX-License-Identifier: GPL-3.0-or-later
"""The CNC receiver and the amplifier, in flowgraphs."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, declip
from numpy.typing import NDArray

from . import fftw
from .harness import Result, compare, processes, seconds, stream

ITERATIONS = 8


def gaussian(*shape: int) -> NDArray[np.complex64]:
    parts = np.random.default_rng(0).standard_normal((*shape, 2), np.float32)
    return parts.view(np.complex64)[..., 0] * np.float32(np.sqrt(0.5))


def link(fft_len: int, carriers: int) -> tuple[Any, ...]:
    grid = declip.carrier_grid(fft_len, range(-carriers // 2, carriers // 2))
    return grid, declip.qam(64), declip.soft_limiter(0.0)


def _restless_symbols(fft_len: int, carriers: int) -> NDArray[np.complex64]:
    """Symbols whose decisions never repeat, so that every iteration runs."""
    receiver = declip.kernel.cnc_receiver(*link(fft_len, carriers), ITERATIONS)
    kept = []
    for symbol in gaussian(max(16, (1 << 16) // carriers), carriers):
        before = receiver.iterations_run()
        receiver.process(symbol)
        if receiver.iterations_run() - before == ITERATIONS:
            kept.append(symbol)
    return np.array(kept)


def cnc_seconds(fft_len: int, carriers: int, threads: int = 1, samples: int = 1 << 25) -> float:
    block = declip.cnc_receiver_vcvc(*link(fft_len, carriers), ITERATIONS, threads)
    count = samples // fft_len
    taken = stream(_restless_symbols(fft_len, carriers), count, block)
    if block.iterations_run() != count * ITERATIONS:
        raise RuntimeError("the receiver stopped early, so its time would flatter it")
    return taken


def _numpy_seconds(fft_len: int, carriers: int) -> float:
    """The same loop in vectorised float64 NumPy."""
    received, bins = gaussian(64, carriers), np.arange(-carriers // 2, carriers // 2)
    gain, step = declip.soft_limiter(0.0).bussgang_gain(), 2 / np.sqrt(42)

    def cancel() -> None:
        soft, spectrum = received / np.complex128(gain), np.zeros((64, fft_len), complex)
        for _ in range(ITERATIONS):
            parts = soft.astype(complex).view(float)
            decided = ((np.clip(np.floor(parts / step), -4, 3) + 0.5) * step).view(complex)
            spectrum[:, bins] = decided
            samples = np.fft.ifft(spectrum)
            samples /= np.maximum(1, np.abs(samples) * fft_len / np.sqrt(carriers))
            soft = decided + (received - np.fft.fft(samples).take(bins, axis=1)) / gain

    return seconds(cancel) / len(received)


def _against_fftw(
    case: str, ours: Callable[[], float], pair: Callable[[], float], fft_len: int, **target: Any
) -> Result:
    ratio, taken = compare(ours, lambda: ITERATIONS * pair())
    detail = f"{taken * 1e6:.1f} us a symbol, {fft_len / taken / 1e6:.1f} MS/s"
    return Result(case, ratio, detail, **target)


def cnc() -> Iterator[Result]:
    """time of 8 iterations over that of 8 FFTW transform pairs"""
    with fftw.pair_timer() as time_pair:
        for fft_len, carriers, target in ((4096, 2048, 1.4), (64, 48, 2.5)):
            pair, case = partial(time_pair, fft_len), f"{carriers} of {fft_len} carriers"
            block = partial(cnc_seconds, fft_len, carriers)
            yield _against_fftw(case, block, pair, fft_len, at_most=target)
            numpy = partial(_numpy_seconds, fft_len, carriers)
            yield _against_fftw(case + ", NumPy", numpy, pair, fft_len)


def growth() -> Iterator[Result]:
    """the same for each length, with half the carriers in use"""
    with fftw.pair_timer() as time_pair:
        for fft_len in sorted([*(1 << bits for bits in range(6, 15)), 1536, 2560]):
            block = partial(cnc_seconds, fft_len, fft_len // 2, samples=1 << 23)
            yield _against_fftw(f"{fft_len} points", block, partial(time_pair, fft_len), fft_len)


def _symbol_rate(threads: int) -> float:
    return 1 / cnc_seconds(4096, 2048, threads, samples=threads << 26)


def threads() -> Iterator[Result]:
    """throughput of threads=2 over that of two processes together"""
    with processes(2) as pool:
        ratio, rate = compare(lambda: _symbol_rate(2), lambda: sum(pool.map(_symbol_rate, [1, 1])))
    yield Result("2048 of 4096 carriers", ratio, f"{rate * 4096 / 1e6:.0f} MS/s", at_least=0.85)


def amplifier() -> Iterator[Result]:
    """throughput of amplifier_cc over that of stock multiply_const_cc"""
    samples = gaussian(1 << 14)

    def rate(make: Callable[[], Any]) -> float:
        # With one block alone, the source would set the pace.
        return 8 / stream(samples, 1 << 25, *(make() for _ in range(8)))

    stock = partial(rate, partial(blocks.multiply_const_cc, 1j))
    for name, model, target in (
        ("soft limiter", declip.soft_limiter(0.0), 0.5),
        ("Rapp", declip.rapp(3.0, 2.5), None),
        ("polynomial, 5 terms", declip.polynomial_amplifier([1, 0, -0.02, 0, 1e-4], 1, 3), None),
    ):
        ratio, ours = compare(partial(rate, partial(declip.amplifier_cc, model)), stock, turns=5)
        yield Result(name, ratio, f"{ours / 1e6:.0f} MS/s over all cores", at_least=target)
