# SPDX-License-Identifier: GPL-3.0-or-later
"""The operation counts of Wachowiak and Kryszkiewicz, as (additions, multiplications).

They are the paper's model of fixed-point hardware, not counts of this module's instructions.
"""

import math

import numpy as np

from .._files import fields


def step_operation_counts(
    fft_len: int, carriers: int, order: int
) -> dict[str, tuple[float, float]]:
    """Return Table I: the real operations of each step, for one OFDM symbol of square QAM."""
    count = fields.whole_in(1, 1 << 30)
    butterflies = count("fft_len", fft_len) / 2 * math.log2(fft_len)
    levels = count("carriers", carriers) * math.sqrt(count("order", order))
    product = 5.0 * carriers, 3.0 * carriers
    return {
        "detection": (6 * levels, 4 * levels),
        "fft": (9 * butterflies, 3 * butterflies),
        "equalization": product,
        "precoding": product,
        "propagation": product,
        "nonlinearity": (70.0 * fft_len, 5.0 * fft_len),
    }


def operation_counts(
    receiver: str, fft_len: int, carriers: int, order: int, iterations: int, antennas: int = 1
) -> tuple[float, float]:
    """Return Table II: the real operations for one OFDM symbol.

    Args:
        receiver: "cnc" or "mcnc". With 0 iterations both are the standard receiver.
    """
    is_mcnc = fields.one_of(("cnc", "mcnc"))("receiver", receiver) == "mcnc"
    k = fields.whole_in(1, 1 << 30)("antennas", antennas)
    steps = {
        name: np.array(pair)
        for name, pair in step_operation_counts(fft_len, carriers, order).items()
    }
    standard = steps["equalization"] + steps["fft"] + steps["detection"]
    each = steps["detection"] + np.array([2 * carriers, 0])
    if is_mcnc:
        each += (k + 1) * steps["fft"] + steps["equalization"] + np.array([(k - 1) * carriers, 0])
        each += k * (steps["nonlinearity"] + steps["precoding"] + steps["propagation"])
    else:
        each += 2 * steps["fft"] + steps["nonlinearity"] + np.array([0, 2 * carriers])
    total = standard + fields.whole_in(0, 1 << 30)("iterations", iterations) * each
    return float(total[0]), float(total[1])
