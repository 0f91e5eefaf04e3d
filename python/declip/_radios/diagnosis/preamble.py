# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a frame's noise and channel without its payload.

The `snr_db` of a damaged frame rests on wrong decisions, and counts distortion as noise. But the
preamble's first symbol has two like halves, and still has after any amplifier. So its odd carriers
hold the noise alone, and its even ones show the channel.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import kernel
from ..._core.types import Samples
from ..._links.burst import burst_link
from .levels import dbfs

# The preamble's two symbols, and the first of the header, which has the payload's power.
_SYMBOLS = 3
# The channel's power is averaged over this many even carriers, to take some noise off it.
_SMOOTHING = 4
# A path counts if its power is so many times the median, which noise reaches at one delay in a
# million, and so many times the highest sidelobe that the gaps in the band give the main path.
_OVER_MEDIAN, _OVER_SIDELOBES = 20, 4


class Channel(NamedTuple):
    """What a preamble shows."""

    snr_db: float  # In the occupied band.
    echo_loss_db: float  # What the uneven response takes off that SNR.
    late_echo_db: float  # The strongest path beyond the prefix over the main one, or -200.
    late_echo_samples: float  # Its delay.


class PreambleMeter:
    """Measures the frames of one link.

    Attributes:
        length: The number of a frame's first samples that `measure` takes.
    """

    def __init__(self, link: burst_link) -> None:
        self._link, fft_len = link, link.grid.fft_len
        self.length = _SYMBOLS * (fft_len + link.cp_len)
        carriers = np.sort((np.array(link.grid.carriers) + fft_len // 2) % fft_len - fft_len // 2)
        self._carriers, self._even = carriers, carriers[carriers % 2 == 0]
        # A grid of even carriers only has its noise measured beside them.
        self._odd = carriers[carriers % 2 == 1] if (carriers % 2).any() else carriers + 1
        sent = kernel.burst_modulator(link).modulate(b"\0")[link.lead_len :][: self.length]
        self._sweep = np.fft.fft(self._bodies(sent)[0])[self._even]
        span = self._even[-1] - self._even[0]
        self._taper = np.sin(np.pi * (self._even - self._even[0] + 2) / (span + 4)) ** 2
        self._delays = np.fft.fftfreq(fft_len // 2, 2 / fft_len)
        self._sidelobes = self._delay_profile(self._sweep)

    def measure(self, samples: Samples, offset_carriers: float) -> Channel:
        """Take a frame's first samples, and the frequency offset that the receiver measured."""
        bodies = self._bodies(samples)
        fft_len = self._link.grid.fft_len
        rotation = np.exp(-2j * np.pi * offset_carriers / fft_len * np.arange(fft_len))
        # A frame does not say whether its spectrum was mirrored, so each reading is tried.
        first, header = max(
            (
                np.fft.fft(reading * turn)
                for reading in (bodies, bodies.conj())
                for turn in (rotation, rotation.conj())
            ),
            key=lambda spectra: self._delay_profile(spectra[0, self._even]).max(),
        )
        # The median ignores DC and spurs. That of an exponential variable is ln 2 times its mean.
        noise = float(np.median(np.abs(first[self._odd]) ** 2) / np.log(2))
        signal = max(np.mean(np.abs(header[self._carriers]) ** 2) - noise, noise / 10)
        even = first[self._even]
        return Channel(dbfs(signal) - dbfs(noise), self._echo_loss_db(even), *self._late_echo(even))

    def _bodies(self, samples: Samples) -> NDArray[np.complex128]:
        """Return the DFT windows of the first and the last symbol.

        They start within the prefix, which leaves room for a path ahead of the strongest.
        """
        link = self._link
        start = link.cp_len - (link.cp_len - link.window_len) // 4
        symbols = samples.astype(np.complex128).reshape(_SYMBOLS, -1)
        return symbols[[0, -1], start : start + link.grid.fft_len]

    def _delay_profile(self, even: NDArray[np.complex128]) -> NDArray[np.float64]:
        """Return the channel's power at each of `_delays`, from the received even carriers."""
        response = np.zeros(len(self._delays), complex)
        response[self._even // 2] = self._taper * even / self._sweep
        return np.asarray(np.abs(np.fft.ifft(response)) ** 2, np.float64)

    def _echo_loss_db(self, even: NDArray[np.complex128]) -> float:
        """Return the mean gain over the gain that counts.

        Without a code the weakest carriers make the errors, so that is the harmonic mean over the
        carriers. With one it is the geometric mean, as in the channel's capacity.
        """
        gains = np.convolve(np.abs(even) ** 2, np.ones(_SMOOTHING), "valid") + 1e-30
        gains /= gains.mean()
        effective = np.exp(np.log(gains).mean()) if self._link.code else 1 / np.mean(1 / gains)
        return -dbfs(float(effective))

    def _late_echo(self, even: NDArray[np.complex128]) -> tuple[float, float]:
        """Return the level and the delay of the strongest path that the prefix does not cover."""
        profile = self._delay_profile(even) + 1e-30
        profile = np.roll(profile, -profile.argmax()) / profile.max()
        is_late = np.abs(self._delays) > self._link.cp_len
        if is_late.any():
            sidelobe = self._sidelobes[is_late].max() / self._sidelobes[0]
            index = int(np.argmax(profile * is_late))
            if profile[index] > max(_OVER_MEDIAN * np.median(profile), _OVER_SIDELOBES * sidelobe):
                return dbfs(profile[index]), float(index)
        return dbfs(0), 0.0
