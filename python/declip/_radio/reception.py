# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers a file's packets from a recording or a radio."""

import queue
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .. import kernel
from .._captures import Capture
from .._native import amplifier as Amplifier
from .devices import Radio
from .link import burst_link
from .streaming import listening
from .transfer import FileAssembler

_MEASURES = (
    "snr_db",
    "evm_before_db",
    "evm_after_db",
    "frequency_offset_carriers",
    "clock_offset_ppm",
)


class Reception:
    """The file so far, and the sums of its packets' measurements."""

    def __init__(self, file: FileAssembler) -> None:
        self.file = file
        self.sums: Counter[str] = Counter()
        self.damaged = 0
        self.amplifier: Amplifier | None = None

    def add(self, measures: dict[str, Any], packet: bytes) -> bool:
        is_news = self.file.add(packet)
        if is_news:
            self.sums.update({name: measures[name] for name in _MEASURES})
        return is_news

    def read(self, capture: Capture, link: burst_link) -> None:
        demodulator = kernel.burst_demodulator(link)
        for chunk in capture.chunks():
            for burst in demodulator.process(chunk):
                self.damaged += not burst.crc_ok
                if burst.crc_ok:
                    self.add({name: getattr(burst, name) for name in _MEASURES}, burst.data)
            if self.file.is_complete:
                break
        self.amplifier = demodulator.amplifier()
        rates = capture.sample_rate_hz, link.sample_rate_hz
        if not self.file.packets and rates[0] and rates[1] and abs(rates[0] / rates[1] - 1) > 1e-3:
            raise ValueError(
                f"{capture.path}: holds no packet; its sample rate is {rates[0]:g} and the "
                f"link's is {rates[1]:g}, so it may need resampling"
            )

    def listen(
        self, radio: Radio, link: burst_link, timeout_s: float, on_ready: Callable[[], None]
    ) -> None:
        """An interrupt ends it as a time-out does, so that what has arrived is kept."""
        with listening(radio, link) as (pdus, receiver):
            on_ready()
            deadline = time.monotonic() + timeout_s
            with suppress(queue.Empty, KeyboardInterrupt):
                while not self.file.is_complete and (left := deadline - time.monotonic()) > 0:
                    if self.add(*pdus.get(timeout=left)):
                        deadline = time.monotonic() + timeout_s
            self.damaged, self.amplifier = receiver.packets_damaged(), receiver.amplifier()
