# SPDX-License-Identifier: GPL-3.0-or-later
"""Local worker processes that can be stopped in the middle of a batch.

`ProcessPoolExecutor` cannot do that: it waits for the calls that are running, and if its processes
are killed it may hang on the queues that they share. Here each process has its own pipe, and a
thread that feeds it.
"""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from .._native import set_simd_target, simd_target
from ._batches import Batch, Sums, run_batch


class LostWorkerError(RuntimeError):
    """A process ended before it had returned its batch."""


class ProcessPool:
    """Runs batches in up to `count` processes, each started when it is first needed."""

    def __init__(self, count: int) -> None:
        self._target = simd_target()
        # Starting this helper process unblocks SIGINT, so it must not be left to a feeding thread.
        resource_tracker.ensure_running()
        self._threads = ThreadPoolExecutor(count, initializer=_block_ctrl_c)
        self._lock = threading.Lock()
        self._workers: dict[int, tuple[BaseProcess, Connection]] = {}  # By their feeding threads.
        self._is_closed = False

    def submit(self, batch: Batch) -> Future[Sums]:
        return self._threads.submit(self._run, batch)

    def close(self) -> None:
        """Kill the processes, which hold nothing worth saving, and wait until they are gone."""
        with self._lock:
            self._is_closed = True
            for process, _ in self._workers.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for thread in list(self._workers):
            self._retire(thread)

    def _run(self, batch: Batch) -> Sums:
        pipe = self._own_pipe()
        try:
            pipe.send(batch)
            outcome: Sums | Exception = pipe.recv()
        except (EOFError, OSError):
            status = self._retire(threading.get_ident())
            raise LostWorkerError(f"a process ended with the status {status}") from None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _own_pipe(self) -> Connection:
        """Return the pipe to this thread's process, and start that process if there is none."""
        with self._lock:
            if self._is_closed:
                raise LostWorkerError("the pool is closed")
            if (thread := threading.get_ident()) not in self._workers:
                # Forking would copy the locks of threads that do not come along.
                context = multiprocessing.get_context("spawn")
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs, self._target), daemon=True)
                with theirs:
                    process.start()
                self._workers[thread] = process, ours
            return self._workers[thread][1]

    def _retire(self, thread: int) -> int | None:
        """End a thread's process, and return its exit status."""
        with self._lock:
            process, pipe = self._workers.pop(thread)
            process.kill()
            process.join()
            pipe.close()
            return process.exitcode


def _block_ctrl_c() -> None:
    """Ctrl-C goes to every process of the terminal, but only the main one is to act on it.

    A process inherits the mask of the thread that starts it, so this covers its imports too.
    """
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _serve(pipe: Connection, target: str) -> None:
    """The life of a worker: answer each batch with its sums, or with the error that it raised."""
    threading.Thread(target=_follow_parent, daemon=True).start()
    set_simd_target(target)
    try:
        while True:
            batch = pipe.recv()
            outcome: Sums | Exception
            try:
                outcome = run_batch(batch)
            except Exception as error:
                outcome = error
            pipe.send(outcome)
    except (EOFError, OSError):
        return


def _follow_parent() -> None:
    """End this process in the middle of a batch if the main one has been killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
