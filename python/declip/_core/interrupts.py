# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes Ctrl-C, SIGTERM and SIGHUP stop a job in one way: by a KeyboardInterrupt."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

# The `timeout` command and a closing terminal each send their signal twice. A repeat within this
# time is ignored, so that it cannot interrupt the clean-up that the first signal began.
_REPEAT_SECONDS = 1.0
_POLL_SECONDS = 0.1
_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


class Interrupt(KeyboardInterrupt):
    """A signal asked the job to stop. Code that cleans up after Ctrl-C also handles this."""

    def __init__(self, signal_number: int) -> None:
        super().__init__(signal_number)
        self.signal_number = signal_number


@contextmanager
def raising_on_signals() -> Iterator[None]:
    """Raise `Interrupt` on SIGINT, SIGTERM and SIGHUP within the `with` block.

    A signal that is being ignored, as SIGHUP is under `nohup`, stays ignored. Only the main thread
    can receive signals, so in another thread this does nothing.
    """
    raised_at = -math.inf

    def interrupt(number: int, frame: object) -> None:
        nonlocal raised_at
        if time.monotonic() - raised_at > _REPEAT_SECONDS:
            raised_at = time.monotonic()
            raise Interrupt(number)

    previous = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    previous[number] = signal.signal(number, interrupt)
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def deferring_signals() -> Iterator[Callable[[], bool]]:
    """Within `raising_on_signals`, put the first `Interrupt` off until the `with` block ends.

    The block gets a function that tells whether a signal has come, so that it can end its work in
    good order. A second signal interrupts it at once.
    """
    deferred: list[Interrupt] = []
    previous: dict[int, Any] = {}

    def defer(number: int, frame: object) -> None:
        try:
            previous[number](number, frame)
        except Interrupt as interrupt:
            if deferred:
                raise
            deferred.append(interrupt)

    try:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    previous[number] = handler
                    signal.signal(number, defer)
        yield lambda: bool(deferred)
    finally:
        for known, handler in previous.items():
            signal.signal(known, handler)
    if deferred:
        raise deferred[0]


def run_flowgraph(graph: Any) -> None:
    """Run a flowgraph to its end. An interrupt stops the flowgraph and is then raised.

    GNU Radio's own `run()` and `wait()` swallow a KeyboardInterrupt and return as if the stream
    had ended, so their caller would go on to report a part of the data as the whole.
    """
    with ThreadPoolExecutor(1) as waiter:
        try:
            graph.start()
            ended = waiter.submit(graph.wait)
            # Python runs a signal's handler only while the main thread is awake.
            while not wait([ended], _POLL_SECONDS).done:
                pass
        except BaseException:
            graph.stop()
            raise
    ended.result()
