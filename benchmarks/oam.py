# SPDX-License-Identifier: GPL-3.0-or-later
"""Unfolded CNC, its training, and the detectors of index modulation."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import declip
from gnuradio.declip import kernel, oam
from numpy.typing import NDArray
from scipy import fft

from .harness import Result, compare, seconds, stream
from .ofdm import gaussian

MODEL = "uca8-256qam-g1.5-l16"
GAINS = oam.mode_gains(oam.los_channel(8, 40, 0.265, 84.5e9))
UNCLIPPED_DB = 20.88


def _received(count: int, esn0_db: float) -> tuple[NDArray[Any], NDArray[Any], float]:
    """Return vectors of the model's link, what they arrive as, and the noise variance."""
    sent = np.random.default_rng(0).choice(np.array(declip.qam(256).points(), "c8"), (count, 8))
    clipped = kernel.clip_filter(oam.grid(8), oam.limiter(1.5)).process(sent)
    noise = float(np.mean(np.abs(clipped) ** 2)) / 10 ** (esn0_db / 10)
    return sent, (clipped + np.sqrt(noise) * gaussian(count, 8) / GAINS).astype("c8"), noise


def numpy_layers(model: declip.unfolded_model, received: NDArray[Any]) -> NDArray[Any]:
    """The same layers in single precision, with a table for each staircase as the kernel has."""
    unit = np.float32(np.sqrt(170) / 2)
    level = np.float32(model.gamma * np.sqrt(8) * unit)
    y, x = received * unit, np.zeros_like(received)
    layers = (np.float32(values) for values in (model.alpha, model.beta, 1 / model.thresholds))
    for alpha, beta, slopes in zip(*layers, strict=True):
        samples = fft.ifft(x, 16, norm="forward")
        samples *= level / np.maximum(np.abs(samples), level)
        soft = beta * (y - fft.fft(samples, norm="forward", overwrite_x=True)[:, :8] + alpha * x)
        parts = soft.view(np.float32)
        nearest = np.clip(np.rint(parts), -7, 7)
        ramps = (parts - nearest) * slopes.take(nearest.astype(np.intp) + 7)
        x = (nearest + np.clip(ramps, -0.5, 0.5)).view(np.complex64)
    return np.asarray(soft / unit)


def unfolded() -> Iterator[Result]:
    """Unfolded CNC with 16 layers, 8 modes and 256-QAM at 21 dB, in a flowgraph"""
    model = declip.load_unfolded(MODEL)
    _, received, noise = _received(1 << 14, 21)
    difference = numpy_layers(model, received) - kernel.unfolded_cnc(model).process(received)
    # The kernel's reciprocal square root has 12 bits on AVX2.
    if np.median(np.abs(difference)) > 2**-12:
        raise RuntimeError("the NumPy version computes something else")

    def block(search: bool, noise_variance: float = noise, count: int = 1 << 20) -> float:
        made = declip.unfolded_cnc_vcvc(model, GAINS, noise_variance, search)
        return stream(received, count, made)

    def in_numpy() -> float:
        """At the length that suits its caches best."""
        return min(seconds(partial(numpy_layers, model, received[:n])) / n for n in (1024, 4096))

    plain = partial(block, False)
    ratio, taken = compare(plain, in_numpy)
    yield Result("NumPy / block", 1 / ratio, f"{taken * 1e9:.0f} ns a vector", at_least=20)
    ratio, taken = compare(partial(block, True, count=1 << 18), plain)
    yield Result("with search / without", ratio, f"{taken * 1e9:.0f} ns a vector", at_most=15)
    ratio, taken = compare(partial(block, True, 0, 1 << 15), plain)
    yield Result(
        "the same, with every round of the search", ratio, f"{taken * 1e9:.0f} ns a vector"
    )


def training() -> Iterator[Result]:
    """Training that model's link with the default settings"""
    scenario: dict[str, Any] = dict(declip.load_unfolded(MODEL).scenario or {}, training={})
    models = []
    taken = seconds(lambda: models.append(declip.sim.train(scenario).model))
    sent, received, _ = _received(1 << 20, UNCLIPPED_DB + 0.85)
    soft = kernel.unfolded_cnc(models[0]).process(received)
    counts = kernel.error_counter(declip.qam(256), 8).count(soft, sent)
    yield Result("time / a minute", taken / 60, f"{taken:.0f} s", at_most=1)
    yield Result("BER at a gap of 0.85 dB / 1e-3", counts[:, 0].mean() / 64 / 1e-3, at_most=1)


def _detector_seconds(scheme: declip.oam_im_scheme, method: str, exact: bool) -> float:
    work = oam.im_operations(scheme, method)[0]
    block = declip.oam_im_detector_vcb(scheme, 0.1, method, exact=exact)
    return stream(gaussian(4096, scheme.modes), min((1 << 31) // work, 1 << 20), block)


def index_modulation() -> Iterator[Result]:
    """The detectors' time for each of Basar's multiplications, over that of the first scheme"""
    sizes = (4, 2, 4), (4, 2, 64), (8, 2, 16), (8, 4, 16), (8, 4, 256), (16, 4, 64)
    for name, exact in (("LLR, exact", True), ("LLR, max-log", False)):
        schemes = [declip.oam_im_scheme(*size) for size in sizes]
        first = partial(_detector_seconds, schemes[0], "llr", exact)
        for size, scheme in list(zip(sizes, schemes, strict=True))[1:]:
            ratio, taken = compare(partial(_detector_seconds, scheme, "llr", exact), first, 3)
            growth = oam.im_operations(scheme)[0] / oam.im_operations(schemes[0])[0]
            detail = f"{taken * 1e9:.0f} ns a vector of 2^{scheme.bits} code words"
            yield Result(f"{name}, {size}", ratio / growth, detail, at_most=1.5)
    scheme = declip.oam_im_scheme(4, 2, 64)
    ml, llr = (partial(_detector_seconds, scheme, method, False) for method in ("ml", "llr"))
    ratio, taken = compare(ml, llr, 3)
    yield Result("ML / max-log, (4, 2, 64)", ratio, f"{taken * 1e9:.0f} ns a vector")
