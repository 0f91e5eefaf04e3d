# SPDX-License-Identifier: GPL-3.0-or-later
"""Source and sink blocks that set any SoapySDR device up from a frequency and a gain.

They configure a device as the `declip` commands do. GNU Radio's own Soapy blocks need an antenna
name, a bandwidth and a DC removal setting that suit the driver, and hang the flowgraph if their
stream fails to open.
"""

import atexit
import dataclasses
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._core.messages import obey_commands
from .._core.types import Samples
from .._files import fields
from .devices import Frontend, Radio, RxStream, configure, opened, settings
from .playout import Playout
from .streaming import listening, playing

# GNU Radio holds no reference to a block that is written in Python, and crashes if the block is
# freed. A block that has been connected is therefore never freed, though each stop releases its
# device.
_connected: set["_SoapyBlock"] = set()
_never_started: "weakref.WeakSet[_SoapyBlock]" = weakref.WeakSet()


@atexit.register
def _release_devices() -> None:
    """At exit, close the devices of blocks that no flowgraph ever started and stopped."""
    for block in list(_never_started):
        block.stop()


class _SoapyBlock(gr.sync_block):
    """What the source and the sink share: opening the device, its setters and its failures.

    The device is open from the block's construction until the flowgraph stops, and again after each
    restart.
    """

    _transmits: bool
    _frontend: Frontend

    def __init__(
        self,
        address: str,
        sample_rate_hz: float,
        frequency_hz: float,
        gain_db: float,
        *,
        antenna: str = "",
        lo_offset_hz: float = 0.0,
        bandwidth_hz: float = 0.0,
    ) -> None:
        ports = [[np.complex64], None]
        super().__init__(type(self).__name__, *(ports if self._transmits else ports[::-1]))
        self._radio = Radio(
            "soapy:" + fields.text("address", address).removeprefix("soapy:"),
            fields.positive("sample_rate_hz", sample_rate_hz),
            fields.real("frequency_hz", frequency_hz),
            fields.real("gain_db", gain_db),
            antenna or None,
            fields.real("lo_offset_hz", lo_offset_hz),
            bandwidth_hz=fields.real_in(0, 1e12)("bandwidth_hz", bandwidth_hz) or None,
        )
        self._log = gr.logger(type(self).__name__)
        self._controls = threading.RLock()
        self._resources: ExitStack | None = None
        self._failure: str | None = None
        obey_commands(self, {"frequency_hz": self.set_frequency_hz, "gain_db": self.set_gain_db})
        self._open()
        _never_started.add(self)

    def to_basic_block(self) -> Any:
        """Return the underlying GNU Radio block. A flowgraph's `connect` calls this."""
        _connected.add(self)
        return super().to_basic_block()

    def set_frequency_hz(self, frequency_hz: float) -> None:
        """Retune the radio. This also works while the flowgraph runs.

        Args:
            frequency_hz: The radio frequency of the band's centre, in Hz.
        """
        self._change(settings.tune, frequency_hz=fields.real("frequency_hz", frequency_hz))

    def set_gain_db(self, gain_db: float) -> None:
        """Change the radio's gain. This also works while the flowgraph runs.

        Args:
            gain_db: The device's overall gain, in dB. The device may round it.
        """
        self._change(self._set_gain, gain_db=fields.real("gain_db", gain_db))

    def gain_db(self) -> float:
        """Return the gain in dB, as the device has rounded it."""
        return self._gain_db

    def failure(self) -> str | None:
        """Return why the radio has ended the stream, or None if it has not."""
        return self._failure

    def start(self) -> bool:
        """Reopen the device if a stop has closed it, and return True. The scheduler calls this."""
        self._failure = None
        _never_started.discard(self)
        with self._controls, self._noting_failure():
            if not self._resources:
                self._open()
        return True

    def stop(self) -> bool:
        """Close the device, and return True. The scheduler calls this."""
        with self._controls:
            if self._resources:
                self._resources.close()
            self._resources = None
        return True

    def _open(self) -> None:
        with ExitStack() as stack:
            (self._frontend,) = stack.enter_context(opened(self._radio, self._transmits))
            found = configure(self._frontend, self._radio)
            self._gain_db = found.gain_db
            self._open_stream(stack)
            self._resources = stack.pop_all()
        self._log.info(str(found))

    def _open_stream(self, stack: ExitStack) -> None:
        raise NotImplementedError

    def _set_gain(self, frontend: Frontend, radio: Radio) -> None:
        self._gain_db = settings.set_gain(frontend, radio)

    def _change(self, apply: Any, **changes: Any) -> None:
        """Apply new settings to the device if it is open, and keep them unless it refuses them."""
        with self._controls:
            radio = dataclasses.replace(self._radio, **changes)
            if self._resources:
                with radio.blamed_for_settings():
                    apply(self._frontend, radio)
            self._radio = radio

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        """Log and record an error, which would hang the flowgraph if it reached the scheduler."""
        try:
            with self._radio.blamed_for_stream():
                yield
        except (RuntimeError, ValueError) as error:
            self._failure = str(error)
            self._log.error(self._failure)


class soapy_sink(_SoapyBlock):
    """Transmits samples, or the bursts of `burst_tx`, on the first channel of a SoapySDR device.

    The input is complex baseband samples, with full scale at 1. After a sample with the tag
    `tx_eob` the block sends zeros until more samples come, since drivers hold back a buffer that is
    not full. When the flowgraph stops, the block waits until the driver's queue has been sent,
    which can take 2 s. The tag `tx_time` is not obeyed. The `cmd` port takes the keys frequency_hz
    and gain_db. With a radio attached:

        sink = declip.soapy_sink("driver=hackrf", 2e6, frequency_hz=915e6, gain_db=10)
        graph.connect(declip.burst_tx(link), sink)

    Args:
        address: SoapySDR's device arguments, such as "driver=hackrf".
        sample_rate_hz: The sample rate, in Hz.
        frequency_hz: The radio frequency of the band's centre, in Hz.
        gain_db: The device's overall gain, in dB. The device may round it; see `gain_db()`.
        antenna: The name of the antenna port. An empty name leaves the driver's own choice.
        lo_offset_hz: How far the local oscillator is tuned from `frequency_hz`, in Hz. This moves
            the oscillator's leakage out of the band, on a device with a digital mixer.
        bandwidth_hz: The width of the analogue filter, in Hz. 0 takes the narrowest filter that
            passes the whole band.

    Raises:
        ValueError: There is no such device, or the device cannot take a setting.
        RuntimeError: The local oscillator does not lock, or the stream fails to open.
    """

    _transmits = True
    _playout: Playout
    _filler: threading.Thread | None = None

    def underflows(self) -> int:
        """Return how often the radio has run out of samples since the flowgraph started."""
        return self._playout.underflows

    def _open_stream(self, stack: ExitStack) -> None:
        self._playout = stack.enter_context(playing(self._frontend, self._radio))
        self._writing, self._stopping = threading.Lock(), threading.Event()
        self._is_idle, self._signal_end = True, 0

    def start(self) -> bool:
        """Start sending silence until samples come, and return True. The scheduler calls this."""
        super().start()
        self._filler = threading.Thread(target=self._fill_idle_time, daemon=True)
        self._filler.start()
        return True

    def work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        """Pass samples to the radio. The scheduler calls this.

        Args:
            inputs: A list with one array of complex samples.
            outputs: An empty list.

        Returns:
            The number of samples taken, or -1 to end the stream after a failure.
        """
        count = len(inputs[0])
        self._is_idle = False
        with self._writing, self._noting_failure():
            if not self._failure:
                self._playout.write(inputs[0])
                self._playout.gaps.clear()
                self._signal_end = self._playout.position
        self._is_idle = bool(self.get_tags_in_window(0, count - 1, count, pmt.intern("tx_eob")))
        return -1 if self._failure else count

    def stop(self) -> bool:
        """Send what is queued, close the device, and return True. The scheduler calls this."""
        self._stopping.set()
        if self._filler:
            self._filler.join()
        with self._noting_failure():
            if self._resources and self._signal_end and not self._failure:
                self._playout.flush()
                self._playout.end_burst()
        if self.underflows():
            self._log.warn(f"underflows: {self.underflows()}")
        return super().stop()

    def _fill_idle_time(self) -> None:
        """Between bursts, keep the radio from running dry."""
        while not self._failure and not self._stopping.is_set():
            with self._writing, self._noting_failure():
                if self._is_idle and self._playout.fill_idle_time():
                    continue
            time.sleep(0.001)


class soapy_source(_SoapyBlock):
    """Receives samples on the first channel of a SoapySDR device.

    The output is complex baseband samples, with full scale at 1. Automatic gain control is off. The
    `cmd` port takes the keys frequency_hz and gain_db. With a radio attached:

        source = declip.soapy_source("driver=lime", 2e6, frequency_hz=915e6, gain_db=30)
        graph.connect(source, declip.burst_rx(link))

    Args:
        address: SoapySDR's device arguments, such as "driver=hackrf".
        sample_rate_hz: The sample rate, in Hz.
        frequency_hz: The radio frequency of the band's centre, in Hz.
        gain_db: The device's overall gain, in dB. The device may round it; see `gain_db()`.
        antenna: The name of the antenna port. An empty name leaves the driver's own choice.
        lo_offset_hz: How far the local oscillator is tuned from `frequency_hz`, in Hz. This moves
            the oscillator's leakage out of the band, on a device with a digital mixer.
        bandwidth_hz: The width of the analogue filter, in Hz. 0 takes the narrowest filter that
            passes the whole band.

    Raises:
        ValueError: There is no such device, or the device cannot take a setting.
        RuntimeError: The local oscillator does not lock, or the stream fails to open.
    """

    _transmits = False
    _stream: RxStream

    def overflows(self) -> int:
        """Return how often the radio has dropped samples since the flowgraph started."""
        return self._stream.overflows

    def _open_stream(self, stack: ExitStack) -> None:
        self._stream = stack.enter_context(listening(self._frontend, self._radio))
        self._chunk: Samples = np.zeros(0, np.complex64)

    def work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        """Take samples from the radio. The scheduler calls this.

        Args:
            inputs: An empty list.
            outputs: A list with one array to fill with complex samples.

        Returns:
            The number of samples written, or -1 to end the stream after a failure.
        """
        with self._noting_failure():
            # The scheduler puts a source that returns no samples to sleep, so after an overflow the
            # read is repeated at once.
            overflows = None
            while not len(self._chunk) and not self._failure and overflows != self.overflows():
                overflows, self._chunk = self.overflows(), self._stream.read()
        count = min(len(self._chunk), len(outputs[0]))
        outputs[0][:count], self._chunk = self._chunk[:count], self._chunk[count:]
        return -1 if self._failure else count

    def stop(self) -> bool:
        """Log any overflows, close the device, and return True. The scheduler calls this."""
        if self.overflows():
            self._log.warn(f"overflows: {self.overflows()}")
        return super().stop()
