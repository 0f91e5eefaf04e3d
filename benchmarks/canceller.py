# SPDX-License-Identifier: GPL-3.0-or-later
"""The canceller that goes behind any equaliser."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import declip
from gnuradio.declip import kernel

from .harness import Result, compare, stream

QAM = declip.qam(64)


def _case(
    carriers: int, fft_len: int, model_fft_len: int, model: declip.amplifier
) -> tuple[float, float]:
    """Both blocks get the same symbols. Those for CNC keep their Bussgang gain, as it needs."""
    rng, used = np.random.default_rng(0), range(-carriers // 2, carriers // 2)
    pilots = used[::12]
    grid = declip.carrier_grid(fft_len, used, pilots, rng.choice([-4 / 3, 4 / 3], len(pilots)))
    sent = rng.choice(QAM.points(), ((1 << 18) // carriers, carriers))
    sent[:, grid.pilot_positions] = grid.pilot_symbols
    gain = model.bussgang_gain()
    distorted = kernel.clip_filter(grid, model, model_fft_len=model_fft_len).process(sent)
    received = kernel.add_noise(distorted, abs(gain) ** 2 * 10**-3.2, 1)
    count = (1 << 26) // model_fft_len

    # The block lives through all turns, so that its model has settled.
    ours = declip.canceller_vcvc(declip.comb_layout(grid, QAM), model_fft_len=model_fft_len)
    cnc = declip.cnc_receiver_vcvc(grid, QAM, model, model_fft_len=model_fft_len)
    timed = compare(
        partial(stream, (received / gain).astype(np.complex64), count, ours),
        partial(stream, received, count, cnc),
    )
    if not ours.report()["evm_after_db"] < -31:
        raise RuntimeError("the canceller has not cancelled, so its time means nothing")
    return timed


def canceller() -> Iterator[Result]:
    """canceller_vcvc with a learned amplifier, time over that of cnc_receiver_vcvc"""
    limiter, rapp = declip.soft_limiter(3), declip.rapp(4.5, 2.5)
    for carriers, fft_len, model_fft_len, name, model, target in (
        (600, 1024, 2048, "limiter", limiter, 1.5),
        (600, 1024, 2048, "Rapp", rapp, 1.5),
        (600, 1024, 1024, "limiter", limiter, 1.5),
        (2048, 4096, 8192, "limiter", limiter, 1.5),
        (48, 64, 256, "limiter", limiter, 1.5),
    ):
        ratio, taken = _case(carriers, fft_len, model_fft_len, model)
        case = f"{carriers} of {fft_len}, model {model_fft_len}, {name}"
        yield Result(case, ratio, f"{fft_len * 1e-6 / taken:.0f} MS/s", at_most=target)
