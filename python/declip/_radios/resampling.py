# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts between the link's sample rate and that of a radio or a recording.

SciPy's polyphase filter does the work, at the fraction that is nearest to the ratio of the rates.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._core.types import Samples
from .._links.burst import burst_link

# The filter's ripple and leakage. 4096-QAM needs an SNR of about 45 dB, and a neighbour in a wide
# recording may be 30 dB above the signal.
_ATTENUATION_DB = 80
# The link's outermost carrier must lie within this share of the lower rate. Nearer to one half, the
# filter would need hundreds of taps for each sample.
_WIDEST_EDGE = 0.48
# Where the rates leave room, the passband is wider than the link's band by this share of the link's
# rate on each side, so that a signal with a frequency offset still passes whole.
_OFFSET_ROOM = 0.1
# The fraction's terms are limited to the first of these that gives the ratio to within the error.
# The filter's length grows with them. The last leaves at most 16 ppm, which a receiver follows.
_LARGEST_TERMS, _GOOD_ERROR = (1 << 9, 1 << 12, 1 << 15), 1e-7
# Rates that differ by less than this count as the same. It is the error that a radio may make.
_SAME_RATE = 2e-5
_LARGEST_RATIO = 1000


def _edge_hz(link: burst_link, link_hz: float) -> float:
    """Return how far the link's band reaches from its centre, with the last carrier's main lobe."""
    fft_len = link.grid.fft_len
    outermost = max(min(carrier % fft_len, -carrier % fft_len) for carrier in link.grid.carriers)
    return (outermost + 1) / fft_len * link_hz


def _nearest_fraction(ratio: float) -> Fraction:
    if ratio > 1:
        return 1 / _nearest_fraction(1 / ratio)
    for largest in _LARGEST_TERMS:
        fraction = Fraction(ratio).limit_denominator(largest)
        if abs(fraction / ratio - 1) < _GOOD_ERROR:
            break
    return fraction


class Resampler:
    """Takes a link's signal from one sample rate to another, one of which is the link's own.

    Between equal rates it passes the samples on as they are.

    Args:
        link: It gives the band that must be kept.
        from_hz: The input's rate, or None for the link's.
        to_hz: The output's rate, or None for the link's.

    Attributes:
        is_needed: Whether the rates differ.
        error_ppm: By how much the output's rate is above `to_hz`, since the ratio is rounded.

    Raises:
        ValueError: The link's band does not fit one of the rates.
    """

    def __init__(
        self, link: burst_link, from_hz: float | None = None, to_hz: float | None = None
    ) -> None:
        link_hz = link.sample_rate_hz or from_hz or to_hz or 1.0
        from_hz, to_hz = from_hz or link_hz, to_hz or link_hz
        ratio = to_hz / from_hz
        self.is_needed = abs(ratio - 1) > _SAME_RATE
        self._up = self._down = 1
        if self.is_needed:
            lower_hz, edge_hz = min(from_hz, to_hz), _edge_hz(link, link_hz)
            _require_room(edge_hz, link_hz, from_hz if to_hz == link_hz else to_hz)
            self._up, self._down = _nearest_fraction(ratio).as_integer_ratio()
            room_hz = min(_OFFSET_ROOM * link_hz, (lower_hz / 2 - edge_hz) / 2)
            self._taps = self._design((edge_hz + room_hz) / lower_hz)
        self.error_ppm = 1e6 * (self._up / self._down / ratio - 1)
        # The input that later outputs still need. It starts at a multiple of `_down`, where an
        # output falls exactly on an input. `_given` of its outputs have been returned already.
        self._history: Samples = np.zeros(0, np.complex64)
        self._given = 0

    def convert(self, samples: Samples) -> Samples:
        """Convert a signal with silence on both sides, such as a burst, with the filter's tails."""
        if not self.is_needed:
            return samples
        from scipy import signal

        # I and Q as two real signals take half the multiplications of one complex signal.
        parts = np.ascontiguousarray(samples, np.complex64).view(np.float32).reshape(-1, 2)
        converted = signal.upfirdn(self._taps, parts, self._up, self._down, axis=0)
        return np.ascontiguousarray(converted).view(np.complex64).ravel()

    def process(self, samples: Samples) -> Samples:
        """Convert the next part of a stream. The result does not depend on how that is split."""
        if not self.is_needed or not len(samples):
            return samples
        history = np.concatenate([self._history, samples])
        ready = -(-len(history) * self._up // self._down)
        converted = self.convert(history)[self._given : ready]
        periods = max(len(history) - self._memory, 0) // self._down
        self._history, self._given = history[periods * self._down :], ready - periods * self._up
        return converted

    def flush(self) -> Samples:
        """Return the end of the stream, which the filter's delay has held back."""
        return self.process(np.zeros(self._memory if self.is_needed else 0, np.complex64))

    @property
    def _memory(self) -> int:
        """The input samples on which one output depends."""
        return len(self._taps) // self._up + 1

    def _design(self, passband: float) -> NDArray[np.float32]:
        """Design the low-pass filter, for a passband whose edge is this share of the lower rate.

        The stopband starts as far above half of that rate as the passband ends below it, so no
        alias and no image falls into the passband.
        """
        from scipy import signal

        factor = max(self._up, self._down)
        count, beta = signal.kaiserord(_ATTENUATION_DB, 2 * (1 - 2 * passband) / factor)
        taps = self._up * signal.firwin(count | 1, 1 / factor, window=("kaiser", beta))
        return np.asarray(taps, np.float32)


def _require_room(edge_hz: float, link_hz: float, other_hz: float) -> None:
    least_hz = edge_hz / _WIDEST_EDGE
    if link_hz < least_hz:
        cause = "the link's carriers fill its rate, and leave no room for a resampler's filter"
    elif other_hz < least_hz:
        cause = (
            f"the link's band of {2 * edge_hz:.6g} Hz does not fit, and needs at least "
            f"{np.ceil(least_hz):.9g}"
        )
    elif other_hz > _LARGEST_RATIO * link_hz:
        cause = f"a resampler takes at most {_LARGEST_RATIO} times the link's rate"
    else:
        return
    raise ValueError(f"its sample rate is {other_hz:g} and the link's is {link_hz:g}; {cause}")
