# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls a user's amplifier function, and checks that an AM/AM and AM/PM curve can describe it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core import user_code

Values = NDArray[np.complex128]
Function = Callable[[Values], ArrayLike]

# Two outputs count as equal within this share of their size. It is -80 dB, which leaves room for a
# function that works in single precision.
_TOLERANCE = 1e-4
_PROBES = 1024


def call(function: Function, samples: NDArray[Any], *, may_be_nan: bool = False) -> Values:
    """Return the function's output for a copy of `samples`, or raise a ValueError saying why."""
    try:
        # A branch of numpy.where that is not taken may well divide by zero.
        with np.errstate(all="ignore"):
            result = function(samples.astype(np.complex128))
    except user_code.FAULTS as error:
        code = user_code.code_of(function)
        place = user_code.place_of(error, code and code.co_filename)
        raise ValueError(
            f"function raised {user_code.describe(error).rstrip('.')}"
            f"{f' ({place})' if place else ''}; it must take a complex array with amplitudes up "
            f"to {np.abs(samples).max():.3g}"
        ) from error
    try:
        output = np.asarray(result)
    except (TypeError, ValueError):
        output = np.array(None)
    if output.dtype.kind not in "iufc":
        what = "None" if result is None else f"a {type(result).__name__} that is not all numbers"
        raise ValueError(f"function returned {what}; it must return an array of numbers")
    if output.shape != samples.shape:
        raise ValueError(
            f"function returned the shape {output.shape}; it must be {samples.shape}, as that of "
            "its argument is"
        )
    if not may_be_nan and not (is_finite := np.isfinite(output)).all():
        raise ValueError(
            "function returned NaN or infinity for an input of amplitude "
            f"{np.abs(samples[~is_finite]).min():.3g}; its output must be finite"
        )
    return output.astype(np.complex128)


def require_envelope_curve(function: Function, end: float) -> None:
    """Refuse a function unless it is f(x) = g(|x|) x / |x| with g(0) = 0, for |x| up to `end`."""
    rng = np.random.default_rng(0)
    # Half of the amplitudes cover the whole range, and half are where most of a signal is.
    amplitudes = rng.random(_PROBES) * np.resize([end, min(end, 3.0)], _PROBES)
    turns = np.exp(2j * np.pi * rng.random(_PROBES))
    samples = amplitudes * turns
    output = call(function, samples)
    if not (typical := float(np.quantile(np.abs(output), 0.75) or np.abs(output).max())):
        raise ValueError("function returned only zeros; it must pass some of its input")

    def differs(other: Values, rows: Any = slice(None)) -> bool:
        allowed = _TOLERANCE * (np.abs(output[rows]) + 0.01 * typical)
        return bool(np.any(np.abs(other - output[rows]) > allowed))

    if differs(call(function, samples)):
        raise ValueError(
            "function gave two outputs for the same input, so it is random or keeps a state "
            "between calls; it must be neither. Add noise with a channel"
        )
    # Other neighbours reveal a filter, and the lower power reveals a gain control.
    rows = rng.permutation(np.flatnonzero(amplitudes < np.median(amplitudes)))
    if differs(call(function, np.resize(samples[rows], _PROBES))[: len(rows)], rows):
        raise ValueError(
            "function has memory: a sample's output depends on the other samples or on its place "
            "among them, as with a filter, noise or a division by the signal's power; it must be "
            "memoryless. Use memory_polynomial, or fit_amplifier on its input and output"
        )
    # x / abs(x) is NaN at exactly zero, where the output for a tiny input then decides alone.
    tiny = call(function, np.resize([0, 1e-15], _PROBES), may_be_nan=True)[:2]
    if (offset := np.nan_to_num(np.abs(tiny)).max()) > _TOLERANCE * typical:
        raise ValueError(
            f"function gives an output of amplitude {offset:.3g} at or next to an input of zero; "
            "it must give zero there"
        )
    if differs(call(function, amplitudes) * turns):
        raise ValueError(
            "function depends on the phase of its input, as clipping I and Q apart or an IQ "
            "imbalance does; turning the input must only turn the output by the same angle"
        )
