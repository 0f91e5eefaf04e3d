# SPDX-License-Identifier: GPL-3.0-or-later
"""Gets samples through a driver's transmit queue and onto the air.

A driver takes samples long before it sends them: HackRF's queues 2 million and Lime's 4 million. It
holds back a buffer that is not yet full, drops its queue when the stream closes, and does not say
how deep that queue is. So the depth is measured. The radio plays samples no faster than its sample
rate, so whatever it has taken beyond that must be in the queue:

    queued(t) = samples taken - sample rate * (t - start)

The greatest such value is the depth. A sample has left once that many more were taken behind it.
"""

import time

import numpy as np

from .._core.types import Samples
from .devices import TxStream

# The most samples in one write. Where the driver reports no underflows, they are inferred from the
# timing of the writes, and shorter writes time the queue more finely.
_WRITE_SAMPLES, _TIMED_WRITE_SAMPLES = 1 << 13, 1 << 11
# The share of a write's waiting time that counts as draining the queue; see `_has_run_dry`. At 1 a
# radio with a slow clock would seem to run dry, and near 0 a stall within a write would be missed.
# The value is set by judgement.
_WAIT_WEIGHT = 0.8
# The largest buffer, in samples, that a known driver sends only when it is full: HackRF's.
_LARGEST_BUFFER = 1 << 17
# The time within which a driver is assumed to report an underflow.
_REPORT_SECONDS = 0.1
# A stream that takes no sample for this long, plus the airtime of one buffer, has failed.
_STALL_SECONDS = 3.0
# The most samples that `flush` assumes a queue to hold: twice the deepest known queue, Lime's. If a
# driver takes more than this, `flush` relies on the clock alone.
_DEEPEST_QUEUE = 1 << 23
# Silence between bursts is written in pieces of this many samples. A new burst waits for at most
# one such write.
_IDLE_SAMPLES = 1 << 11
# Silence is offered at this multiple of the sample rate. The 200 ppm are more than the error of a
# radio's clock, so the radio never runs dry. The price is a delay that grows by 0.7 s an hour,
# until the driver's queue is full.
_IDLE_PACE = 1.0002


class Playout:
    """A transmit stream that keeps track of which samples have left the driver's queue.

    Attributes:
        position: The number of samples written so far. All positions are on this scale.
        underflows: The underflows that the driver has reported or, if it cannot report them, that
            the timing of the writes has shown.
        gaps: For each underflow, the range of positions in which it may have broken the signal.
    """

    def __init__(self, stream: TxStream, sample_rate_hz: float) -> None:
        self.position = self.underflows = 0
        self.gaps: list[range] = []
        self._stream, self._rate_hz = stream, sample_rate_hz
        self._silence = np.zeros(_WRITE_SAMPLES, np.complex64)
        self._depth = self._reported = 0
        # When the radio will have played all that it has taken, on the monotonic clock.
        self._empty_at = 0.0
        # The same for a radio whose clock is fast by `_IDLE_PACE`.
        self._earliest_empty_at = 0.0
        # A low estimate of the airtime in the queue when the last write returned, and that write's
        # time.
        self._queued_s = self._last_write_at = 0.0

    @property
    def settled(self) -> int:
        """The position before which all samples have left, and their underflows are known."""
        return self.position - self._depth - round(_REPORT_SECONDS * self._rate_hz)

    @property
    def cushion(self) -> int:
        """The samples that give any driver 0.1 s to send, besides the buffers it holds back."""
        return 2 * _LARGEST_BUFFER + round(_REPORT_SECONDS * self._rate_hz)

    def lead_in(self) -> None:
        """Start the stream with silence, and wait until its first underflow has been reported.

        A stream begins with an empty queue, which HackRF's driver reports as an underflow. A packet
        sent before that report would be taken as cut.
        """
        started = time.monotonic()
        self.write_silence(self.cushion + round(_REPORT_SECONDS * self._rate_hz))
        time.sleep(max(started + _REPORT_SECONDS - time.monotonic(), 0))

    def write(self, samples: Samples, ends_burst: bool = False) -> None:
        """Write samples, and return when the driver has taken them all.

        `ends_burst` marks the last sample as the end of the transmission.

        Raises:
            RuntimeError: The stream has failed, or has stopped taking samples.
        """
        patience_s = _STALL_SECONDS + _LARGEST_BUFFER / self._rate_hz
        refused_since = None
        while len(samples):
            self._note_reports()
            most = _TIMED_WRITE_SAMPLES if self._stream.underflows is None else _WRITE_SAMPLES
            piece, offered_at = samples[:most], time.monotonic()
            taken = self._stream.write(piece, ends_burst and len(piece) == len(samples))
            if taken:
                self._account_for(taken, refused_since or offered_at)
                samples, refused_since = samples[taken:], None
                continue
            refused_since = refused_since or offered_at
            if offered_at - refused_since > patience_s:
                raise RuntimeError(f"its stream has taken no sample for {patience_s:.0f} s")
            time.sleep(0.001)  # Some drivers return at once when their queue is full.
        self._note_reports()

    def write_silence(self, count: int) -> None:
        for first in range(0, count, _WRITE_SAMPLES):
            self.write(self._silence[: count - first])

    def fill_idle_time(self) -> bool:
        """Write a little silence if less than the cushion is queued, and return whether it was.

        Filling the driver's whole queue instead would delay the next burst.
        """
        is_low = (self._earliest_empty_at - time.monotonic()) * self._rate_hz < self.cushion
        if is_low:
            self.write_silence(_IDLE_SAMPLES)
        return is_low

    def flush(self) -> None:
        """Write silence until every sample that was written before has left the queue."""
        end, played_at = self.position, self._empty_at
        # The measured depth keeps growing until the queue is full, so it is read anew each time.
        # The factor 1.1 is a margin for its error.
        while self.position - end < min(1.1 * self._depth, _DEEPEST_QUEUE) + self.cushion:
            self.write(self._silence)
        time.sleep(max(played_at + _REPORT_SECONDS - time.monotonic(), 0))
        self._note_reports()

    def end_burst(self) -> None:
        """Tell the radio that the stream ends on purpose, and wait for its acknowledgement."""
        self.write(self._silence[:1], ends_burst=True)
        self._stream.wait_for_burst_end(self._depth / self._rate_hz + 1)

    def _account_for(self, taken: int, offered_at: float) -> None:
        """Update the position and the queue's depth after a write, and infer any underflow."""
        now, airtime_s = time.monotonic(), taken / self._rate_hz
        self._empty_at = max(self._empty_at, now) + airtime_s
        self._earliest_empty_at = max(self._earliest_empty_at, now) + airtime_s / _IDLE_PACE
        self._depth = max(self._depth, round((self._empty_at - now) * self._rate_hz))
        has_run_dry = self._has_run_dry(offered_at, now, airtime_s)
        # Some drivers, such as Pluto's, report no underflows. An inferred gap lies where the last
        # full buffer ended. A queue has at least two buffers, so that is at most half its depth
        # back.
        if has_run_dry and self.position and self._stream.underflows is None:
            self.underflows += 1
            self.gaps.append(range(self.position - self._depth // 2, self.position + taken))
        self.position += taken

    def _has_run_dry(self, offered_at: float, taken_at: float, airtime_s: float) -> bool:
        """Return whether the queue may have emptied before a write was taken.

        The queue's airtime falls with the clock and rises with each write. The estimate errs
        towards an underflow: it counts at most half of the depth, since one of Pluto's four buffers
        is being filled and another is partly played. Time spent waiting for room counts only by
        `_WAIT_WEIGHT`, or a radio whose clock is slow would seem to drain for ever.
        """
        waited_s = _WAIT_WEIGHT * (taken_at - offered_at)
        left_s = self._queued_s - (offered_at - self._last_write_at) - waited_s
        self._queued_s = min(max(left_s, 0) + airtime_s, 0.5 * self._depth / self._rate_hz)
        self._last_write_at = taken_at
        # A driver that shows no queue at all does its own pacing, which the clock cannot check.
        return left_s < 0 and self._depth > _WRITE_SAMPLES

    def _note_reports(self) -> None:
        """Record the driver's new underflows, as a gap anywhere after the `settled` position."""
        reported = self._stream.underflows or 0
        if reported > self._reported:
            self.underflows += reported - self._reported
            self._reported = reported
            self.gaps.append(range(self.settled, self.position))
