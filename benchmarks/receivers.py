# SPDX-License-Identifier: GPL-3.0-or-later
"""Higher-order combining, expectation propagation and LDPC."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import declip
from gnuradio.declip import hoc, kernel
from numpy.typing import NDArray

from . import fftw
from .harness import Result, compare, seconds, stream
from .ofdm import gaussian

GRID, QAM = declip.carrier_grid(4096, range(-1024, 1024)), declip.qam(64)
LIMITER, CODE = declip.soft_limiter(0), declip.nr_ldpc(8192, 12288)
THRESHOLD_DB = 5.75


class NumpyHoc:
    """The same polynomial in single precision, with its products shared, and BLAS for the sums."""

    def __init__(self, model: declip.hoc_model) -> None:
        terms = hoc.terms(model.carriers, model.order)
        every = np.concatenate(terms)
        self.plain, plain = np.unique(every[:, :3], axis=0, return_inverse=True)
        self.conjugate, conjugate = np.unique(every[:, 3:], axis=0, return_inverse=True)
        self.weights = np.zeros((len(terms), len(self.conjugate), len(self.plain)), np.complex64)
        outputs = np.repeat(range(len(terms)), list(map(len, terms)))
        self.weights[outputs, conjugate, plain] = np.concatenate(model.coefficients)
        self.scales = model.scales

    def __call__(self, received: NDArray[Any]) -> NDArray[Any]:
        r = np.vstack([(received * self.scales).T, np.ones(len(received), np.complex64)])
        plain = r[self.plain[:, 0]] * r[self.plain[:, 1]] * r[self.plain[:, 2]]
        conjugate = (r[self.conjugate[:, 0]] * r[self.conjugate[:, 1]]).conj()
        sums = self.weights.reshape(-1, len(plain)) @ plain
        return np.asarray((sums.reshape(-1, *conjugate.shape) * conjugate).sum(1).T)


def combining() -> Iterator[Result]:
    """HOC5 in a flowgraph"""
    for carriers, target in ((6, 10), (12, None)):
        grid = declip.carrier_grid(64, range(carriers))
        model = declip.train_lc_hoc(grid, QAM, declip.rapp(-4, 10), symbols=3000)
        received, yardstick = gaussian(4096, carriers) / 2, NumpyHoc(model)
        exact = kernel.hoc_receiver(model).process(received)
        if np.median(np.abs(yardstick(received) / exact - 1)) > 1e-4:
            raise RuntimeError("the NumPy version computes something else")

        def block(model: Any = model, received: Any = received) -> float:
            return stream(
                received, (1 << 34) // received.shape[1] ** 5, declip.hoc_receiver_vcvc(model)
            )

        def in_numpy(yardstick: Any = yardstick, received: Any = received) -> float:
            """At the length that suits its caches best."""
            return min(
                seconds(partial(yardstick, received[:n])) / n for n in (256, 256, 1024, 4096)
            )

        ratio, taken = compare(block, in_numpy)
        detail = f"{taken * 1e9:.0f} ns a symbol"
        yield Result(f"{carriers} carriers, NumPy / block", 1 / ratio, detail, at_least=target)


def _received(
    sent: NDArray[Any], amplifier: declip.amplifier, ebn0_db: float
) -> tuple[NDArray[Any], float]:
    noise = abs(amplifier.bussgang_gain()) ** 2 / 6 / 10 ** (ebn0_db / 10)
    return kernel.add_noise(kernel.clip_filter(GRID, amplifier).process(sent), noise, 1), noise


def _coded_symbols() -> NDArray[Any]:
    bits = np.random.default_rng(0).integers(0, 2, (64, CODE.info_bits), np.uint8)
    return np.asarray(kernel.coded_mapper(GRID, QAM, CODE).map(bits))


def _streamed(rows: NDArray[Any], count: int, block: type, link: tuple[Any, ...]) -> float:
    return stream(rows, count, block(*link))


def propagation() -> Iterator[Result]:
    """Up to 12 rounds of EP over up to 8 iterations of CNC, on 2048 of 4096 carriers"""
    for ibo_db, ebn0_db in ((0, 13), (0, 15), (-4, 30), (3, 20)):
        link = GRID, QAM, declip.soft_limiter(ibo_db)
        received, _ = _received(_coded_symbols(), link[2], ebn0_db)
        ratio, taken = compare(
            partial(_streamed, received, 256, declip.ep_receiver_vcvc, link),
            partial(_streamed, received, 2048, declip.cnc_receiver_vcvc, link),
        )
        detail = f"{4096e-6 / taken:.1f} MS/s; CNC {4096e-6 * ratio / taken:.0f}"
        yield Result(f"Back-off {ibo_db} dB, Eb/N0 {ebn0_db} dB", ratio, detail, at_most=25)


def ldpc() -> Iterator[Result]:
    """8,192 bits in 12,288 on 64-QAM, over the time of an FFTW pair of 4096 points"""
    sent, linear = _coded_symbols(), declip.polynomial_amplifier([1])
    received, noise = _received(sent, linear, THRESHOLD_DB + 1)
    places = kernel.coded_mapper(GRID, QAM, CODE).places
    llrs = kernel.soft_demapper(GRID, QAM, noise).demap(received).reshape(64, -1)[:, places].copy()
    decoder = kernel.ldpc_decoder(CODE, 6)

    def coded(ebn0_db: float) -> float:
        rows, variance = _received(sent, LIMITER, ebn0_db)
        return stream(rows, 256, declip.coded_receiver_vcb(GRID, QAM, LIMITER, CODE, variance))

    with fftw.pair_timer() as time_pair:
        for case, timed, target in (
            (
                "Decoding, 1 dB above the threshold",
                lambda: seconds(partial(decoder.decode, llrs)) / 64,
                25,
            ),
            ("The coded receiver at 0 dB back-off, 8.25 dB", partial(coded, 8.25), None),
            ("The same at 13 dB", partial(coded, 13), None),
        ):
            ratio, taken = compare(timed, partial(time_pair, 4096))
            detail = f"{CODE.info_bits * 1e-6 / taken:.1f} Mbit/s, {4096e-6 / taken:.1f} MS/s"
            yield Result(case, ratio, detail, at_most=target)
