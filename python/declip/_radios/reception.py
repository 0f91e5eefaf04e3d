# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers the packets of a file or a stream from a recording or a radio."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from .._captures import Capture
from .._core.errors import JobFailedError
from .._core.types import Samples
from .._links.burst import burst_link
from .._native import amplifier as Amplifier
from .delivery import Delivery
from .devices import Frontend, Radio
from .diagnosis import Finding, ReceptionMonitor
from .resampling import Resampler
from .stream_assembler import StreamAssembler
from .streaming import listening, received_chunks

_MEASURES = (
    "snr_db",
    "evm_before_db",
    "evm_after_db",
    "frequency_offset_carriers",
    "clock_offset_ppm",
)
# A recording that is too narrow for the link is refused only if its rate is out by more than this.
_SMALL_RATE_ERROR = 1e-3


class Reception:
    """Demodulates a stream of bursts, and passes the good packets to a `Delivery`.

    Attributes:
        delivery: It has the packets that have arrived.
        samples: The number of samples demodulated, at the link's rate.
        damaged: The number of frames with a good header and a bad CRC.
        latest_snr_db: The SNR of the last frame, or None before the first.
        monitor: It demodulates, and keeps the evidence for `findings`.
        overflows: How often the radio dropped samples.
        resampled_from_hz: The rate of the recording or the radio if it was resampled, or None.
        radio_failure: The error that ended the radio's stream early, or None.
    """

    def __init__(self, delivery: Delivery, link: burst_link) -> None:
        self.delivery = delivery
        self.samples = self.damaged = self.overflows = self._measured = 0
        self.radio_failure: JobFailedError | None = None
        self.latest_snr_db: float | None = None
        self.monitor = ReceptionMonitor(link)
        self._link = link
        self._sums: Counter[str] = Counter()
        self._start(None)

    def amplifier(self) -> Amplifier | None:
        """Return the amplifier model that was given or learned, or None for a linear one."""
        return self.monitor.demodulator.amplifier()

    def means(self) -> dict[str, float]:
        """Return the mean of each of `_MEASURES` over the packets, or nothing if none came."""
        means = {name: total / self._measured for name, total in self._sums.items()}
        if means:
            means["clock_offset_ppm"] -= self._resampler.error_ppm
        return means

    def findings(self) -> list[Finding]:
        """Return why packets are missing, and what else is amiss. The delivery must be finished."""
        missing, at_end = None, 0
        if content := self.delivery.content:
            missing, gaps = content.packets - content.arrived, content.gaps()
            if isinstance(content, StreamAssembler):
                # A stream's last packet is the one that marks its end.
                at_end = int(not content.end)
                missing += at_end
            elif gaps and gaps[-1][0].stop == content.packets:
                at_end = len(gaps[-1][0])
        return self.monitor.findings(missing, missing_at_end=at_end, overflows=self.overflows)

    def read(self, capture: Capture, rate_hz: float | None) -> None:
        """Receive from a recording of this sample rate, until it ends or nothing more can come.

        A recording's metadata or the link may state a rate that was not the one in use. So if
        resampling gives no packet, or cannot be done, the samples are tried as they are.

        Raises:
            ValueError: No packet was found, and the link's band does not fit the recording's rate.
        """
        try:
            self._start(rate_hz)
        except ValueError as refusal:
            self._read(capture)
            is_near = abs((rate_hz or 0) / (self._link.sample_rate_hz or 1) - 1) < _SMALL_RATE_ERROR
            if not self.delivery.content and not is_near:
                raise ValueError(f"{capture.path}: {refusal}") from None
            return
        self._read(capture)
        if self._resampler.is_needed and not self.delivery.content and not self.delivery.strays:
            damaged, self.damaged, self.samples = self.damaged, 0, 0
            resampled, self.monitor = self.monitor, ReceptionMonitor(self._link)
            self._start(None)
            self._read(capture)
            if not self.delivery.content and not self.delivery.strays and self.damaged <= damaged:
                self.damaged, self.resampled_from_hz = damaged, rate_hz
                self.monitor = resampled

    def listen(
        self,
        frontend: Frontend,
        radio: Radio,
        timeout_s: float,
        on_ready: Callable[[], None],
        on_chunk: Callable[[], None],
    ) -> None:
        """Receive from a radio, until nothing more can come or nothing new has for `timeout_s`.

        `on_ready` is called once the stream runs, and `on_chunk` after each read from it. An
        interrupt, or a stream that fails after the first packet, ends the reception as a time-out
        does, so the packets that have arrived are kept.
        """
        with radio.blamed_for_settings():
            self._start(radio.sample_rate_hz)
        try:
            with (
                listening(frontend, radio) as stream,
                received_chunks(stream) as chunks,
                suppress(KeyboardInterrupt),
            ):
                on_ready()
                deadline = time.monotonic() + timeout_s
                for chunk in chunks:
                    self.overflows = stream.overflows
                    if self._demodulate(self._resampler.process(chunk), chunk):
                        deadline = time.monotonic() + timeout_s
                    on_chunk()
                    if self.delivery.is_complete or time.monotonic() > deadline:
                        break
        except JobFailedError as error:
            if not self.delivery.content:
                raise
            self.radio_failure = error

    def _start(self, rate_hz: float | None) -> None:
        """Prepare for samples at this rate, where None is the link's."""
        self._resampler = Resampler(self._link, from_hz=rate_hz)
        self.resampled_from_hz = rate_hz if self._resampler.is_needed else None

    def _read(self, capture: Capture) -> None:
        for chunk in capture.chunks():
            self._demodulate(self._resampler.process(chunk), chunk)
            if self.delivery.is_complete:
                return
        rest = self._resampler.flush()
        self._demodulate(rest, rest[:0])

    def _demodulate(self, samples: Samples, unresampled: Samples) -> bool:
        """Demodulate the next samples, and return whether they held news for the delivery."""
        measured = self._measured
        self.samples += len(samples)
        for burst in self.monitor.process(samples, unresampled=unresampled):
            self.latest_snr_db = burst.snr_db
            self.damaged += not burst.crc_ok
            if burst.crc_ok and self.delivery.add(burst.data):
                self._sums.update({name: getattr(burst, name) for name in _MEASURES})
                self._measured += 1
        return self._measured > measured
