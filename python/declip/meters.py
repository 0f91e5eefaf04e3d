# SPDX-License-Identifier: GPL-3.0-or-later
"""The meters as functions on arrays, in double precision. docs/meters.md defines them.

With `axis`, a function gives a reading for each row or column, and not one for the whole array.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _types, _units, kernel
from ._files.fields import refuse

__all__ = ["aclr_db", "ber", "ccdf", "evm_db", "papr_db", "sdr_db"]


def papr_db(samples: ArrayLike, axis: int | None = None) -> Any:
    """Return the peak power over the mean power."""
    powers = _units.powers(_values("samples", samples))
    return _ratio_db(powers.max(axis), powers.mean(axis))


def ccdf(samples: ArrayLike, levels_db: ArrayLike) -> Any:
    """Return the share of samples whose power exceeds the mean by more than each level."""
    powers = np.sort(_units.powers(_values("samples", samples)), axis=None)
    thresholds = powers.mean() * 10 ** (np.asarray(levels_db, float) / 10)
    above = len(powers) - np.searchsorted(powers, thresholds, "right")
    return np.where(np.isfinite(powers[-1]), above / len(powers), np.nan)[()]


def evm_db(
    symbols: ArrayLike,
    reference: ArrayLike | None = None,
    constellation: _types.Constellation = None,
    axis: int | None = None,
) -> Any:
    """Return the error's power over that of `reference`, or of the nearest points of
    `constellation`. No gain is taken out."""
    if reference is None:
        if constellation is None:
            raise ValueError("reference and constellation are None; one must be given")
        decide = kernel.symbol_mapper(_native.carrier_grid(1, [0]), constellation)
        rows = _values("symbols", symbols).reshape(-1, 1)
        reference = decide.map(decide.demap(rows)).reshape(np.shape(symbols))
    values, ideal = _pair("symbols", symbols, reference)
    return _ratio_db(_units.powers(values - ideal).sum(axis), _units.powers(ideal).sum(axis))


def sdr_db(distorted: ArrayLike, reference: ArrayLike, axis: int | None = None) -> Any:
    """Return the power of the part that is proportional to `reference` over that of the rest."""
    values, sent = _pair("distorted", distorted, reference)
    correlation = np.sum(values * sent.conj(), axis, keepdims=True)
    wanted = sent * correlation / (_units.powers(sent).sum(axis, keepdims=True) + 1e-300)
    return _ratio_db(_units.powers(wanted).sum(axis), _units.powers(values - wanted).sum(axis))


def aclr_db(
    samples: ArrayLike,
    sample_rate_hz: float,
    bandwidth_hz: float,
    spacing_hz: float | None = None,
    fft_len: int = 1024,
) -> float:
    """Return the power in the channel about DC over that in the stronger adjacent channel.

    The adjacent channels are as wide, and `spacing_hz` away: by default, touching.
    """
    from scipy import signal

    values = _values("samples", samples).ravel()
    # The block states the limits.
    _native.aclr_meter_cf(sample_rate_hz, bandwidth_hz, spacing_hz, fft_len, False, fft_len)
    if len(values) < fft_len:
        refuse("the length of samples", len(values), f"at least fft_len, {fft_len}")
    cycles, density = signal.welch(
        values, 1, "blackmanharris", fft_len, detrend=False, return_onesided=False
    )
    powers = []
    for side in (0, -1, 1):
        centre = side * (spacing_hz or bandwidth_hz) / sample_rate_hz
        distance = np.abs((cycles - centre + 0.5) % 1 - 0.5)
        shares = np.clip((bandwidth_hz / sample_rate_hz / 2 - distance) * fft_len + 0.5, 0, 1)
        powers.append(density @ shares)
    return float(_ratio_db(powers[0], max(powers[1:])))


def ber(bits: ArrayLike, reference: ArrayLike, axis: int | None = None) -> Any:
    """Return the share of bits that differ. Each value holds one bit, its lowest."""
    received, sent = _pair("bits", bits, reference, np.uint8)
    return np.mean((received ^ sent) & 1, axis)


def _values(name: str, values: ArrayLike, dtype: type = complex) -> NDArray[Any]:
    array: NDArray[Any] = np.asarray(values).astype(dtype)
    if array.size == 0:
        raise ValueError(f"{name} is empty; it must hold at least one value")
    return array


def _pair(
    name: str, values: ArrayLike, reference: ArrayLike, dtype: type = complex
) -> tuple[NDArray[Any], NDArray[Any]]:
    if np.shape(values) != np.shape(reference):
        refuse("the shape of reference", np.shape(reference), f"{np.shape(values)}, like {name}")
    return _values(name, values, dtype), _values("reference", reference, dtype)


def _ratio_db(numerator: Any, denominator: Any) -> Any:
    return np.clip(10 * np.log10((numerator + 1e-100) / (denominator + 1e-100)), -300, 300)
