# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs an iterator ahead on its own thread, so that a radio never waits for the modem."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def prefetched(
    items: Iterable[T], depth: int, while_waiting: Callable[[], None] | None = None
) -> Iterator[Iterator[T]]:
    """Give an iterator over `items` that keeps up to `depth` of them ready.

    An error in making an item is raised when that item is due. The thread has ended by the end of
    the `with` block, so any stream or file that `items` reads may then be closed.
    `while_waiting` is called again and again for as long as the next item is not ready.
    """
    # Each entry is an item wrapped in a tuple, an error, or None for the end.
    ready: queue.Queue[tuple[T] | Exception | None] = queue.Queue(depth)
    closing = threading.Event()

    def produce() -> None:
        try:
            for item in items:
                ready.put((item,))
                if closing.is_set():
                    return
            ready.put(None)
        except Exception as error:
            ready.put(error)

    def take() -> tuple[T] | Exception | None:
        while while_waiting and ready.empty():
            while_waiting()
        return ready.get()

    def consume() -> Iterator[T]:
        while (entry := take()) is not None:
            if isinstance(entry, Exception):
                raise entry
            yield entry[0]

    thread = threading.Thread(target=produce, daemon=True)
    thread.start()
    try:
        yield consume()
    finally:
        closing.set()
        while thread.is_alive():
            with suppress(queue.Empty):
                ready.get_nowait()
            thread.join(0.001)
