# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples a Python function into a table, so that no Python runs while a signal is processed."""

import warnings
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from .._core.units import energy, to_db
from .._files import fields
from .._native import table_amplifier
from .user_function import Function, Values, call, require_envelope_curve

# `table_amplifier` interpolates between this many equal steps of amplitude, so more rows would add
# nothing, and a longer table has coarser steps.
_STEPS = 4096
# The amplitudes at which a table may end. A Gaussian signal of unit power exceeds the shortest with
# the probability exp(-64), and no symbol of 4,096 carriers of equal size exceeds the longest.
_SHORTEST, _LONGER = 8.0, (64.0, 32.0, 16.0)
# Errors of a table against its function. A longer table is taken if it keeps to the first. Above
# the second the user is warned, and above the third the function is refused.
_GOOD_DB, _POOR_DB, _USELESS_DB = -80.0, -60.0, -40.0
# Outputs that differ by less than this share are the same in single precision.
_ROUNDING = 1e-6


def function_amplifier(
    function: Function, *, max_amplitude: float | None = None
) -> table_amplifier:
    """Turn a memoryless Python function into an amplifier model for every block.

    The function is called a few times now and never again. The model is a table of its AM/AM and
    AM/PM curves, which runs in C++, and can be pickled, saved and loaded. The table reaches at
    least 18 dB above the mean input power, and up to 36 dB if it can keep its error under -80 dB
    there. It ends sooner once the output has stopped changing. Beyond the end the output is held.

    Args:
        function: Takes a one-dimensional complex array with a mean power of 1, and returns the
            amplifier's output in the same shape.
        max_amplitude: The input amplitude at which the table ends, for a function that holds only
            so far. None chooses the end as above.

    Returns:
        A `table_amplifier` with an `input_power` of 1. If its error for a Gaussian input is above
        -60 dB, a `UserWarning` says so.

    Raises:
        ValueError: The function raises an exception, returns NaN or another shape, has memory, is
            random, depends on its input's phase, does not give zero for zero, or changes so
            abruptly that the table's error is above -40 dB.

    Example:
        >>> amplifier = declip.function_amplifier(lambda x: x / np.sqrt(1 + abs(x) ** 2))
        >>> print(np.abs(amplifier([0.75, 1j])).round(3))
        [0.6   0.707]
    """
    if not callable(function):
        fields.refuse("function", function, "a function from a complex array to a complex array")
    if max_amplitude is not None:
        table, error_db = _sample(
            function, fields.real_in(1e-6, 1e6)("max_amplitude", max_amplitude)
        )
    else:
        table, error_db = _sample(function, _SHORTEST)
        for end in _LONGER:
            # A function need not hold so far beyond any likely signal.
            with suppress(ValueError):
                longer = _sample(function, end)
                if longer[1] <= max(_GOOD_DB, error_db + 1):
                    table, error_db = longer
                    break
    if error_db > _POOR_DB:
        fault = f"function changes too abruptly for a table, whose error is {error_db:.0f} dB"
        if error_db > _USELESS_DB:
            raise ValueError(f"{fault}; it must be under {_USELESS_DB:.0f} dB")
        warnings.warn(fault, stacklevel=2)
    return table


def _sample(function: Function, end: float) -> tuple[table_amplifier, float]:
    """Return the function's table up to `end` at most, and the table's error in dB."""
    require_envelope_curve(function, end)
    amplitudes, outputs = _curve(function, end)
    # Where the output has stopped changing, the steps are better spent on the curve below. The
    # table keeps a level stretch, which shows that it saturates.
    changing = np.flatnonzero(np.abs(outputs - outputs[-1]) > _ROUNDING * abs(outputs[-1]))
    if changing.size and (level_end := 1.5 * amplitudes[changing[-1] + 1]) < end:
        amplitudes, outputs = _curve(function, level_end)
    if (peak := np.abs(outputs).max()) > 1e15:
        fields.refuse("the function's highest output", float(peak), "at most 1e15")
    phases = np.unwrap(np.angle(outputs))
    phases[0] = phases[1]
    rows = _rows_needed(np.abs(outputs), phases)
    table = table_amplifier(
        amplitudes[rows].tolist(), np.abs(outputs[rows]).tolist(), np.degrees(phases[rows]).tolist()
    )
    return table, _error_db(function, table, end)


def _curve(function: Function, end: float) -> tuple[NDArray[np.float64], Values]:
    """Return evenly spaced amplitudes from 0 to `end`, and the function's output for each."""
    amplitudes = np.linspace(0, end, _STEPS + 1)
    return amplitudes, np.concatenate([[0], call(function, amplitudes[1:])])


def _rows_needed(sizes: NDArray[np.float64], phases: NDArray[np.float64]) -> NDArray[np.intp]:
    """Return the rows between which straight lines give all others, to within rounding.

    Each pass halves the stretches that miss a row. A stretch may turn by a quarter of a circle at
    most, since a table's phase goes the short way round.
    """
    every, rows = np.arange(len(sizes)), np.array([0, len(sizes) - 1])
    while True:
        is_missed = np.abs(np.interp(every, rows, sizes[rows]) - sizes) > _ROUNDING * sizes
        is_missed |= np.abs(np.interp(every, rows, phases[rows]) - phases) > _ROUNDING
        is_coarse = np.logical_or.reduceat(is_missed, rows[:-1])
        is_coarse |= np.abs(np.diff(phases[rows])) > np.pi / 2
        more = np.union1d(rows, ((rows[:-1] + rows[1:]) // 2)[is_coarse])
        if len(more) == len(rows):
            return rows
        rows = more


def _error_db(function: Function, table: table_amplifier, end: float) -> float:
    """Return the table's error over the function's output power, for a Gaussian input below `end`.

    The amplitudes lie between the table's rows, and are weighted by Rayleigh's density.
    """
    amplitudes = (np.arange(8 * _STEPS) + 0.5) / (8 * _STEPS) * min(end, _SHORTEST)
    weights = np.sqrt(amplitudes * np.exp(-(amplitudes**2)))
    expected = call(function, amplitudes)
    return to_db(energy((table(amplitudes) - expected) * weights) / energy(expected * weights))
