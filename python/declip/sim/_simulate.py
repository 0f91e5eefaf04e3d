# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a scenario: hands out batches to the workers until every point has met its stopping rule."""

import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing
from typing import Any

from .._core.errors import JobFailedError
from .._core.types import PathLike
from .._native import __version__
from ._batches import Batch, Sums
from ._calibration import describe_excess
from ._folder import open_folder
from ._plugins import Plugin, PluginSources
from ._results import Results, tabulate
from ._scenario import Scenario, load_scenario
from ._schedule import Schedule
from ._tally import Tally
from ._workers import Workers, start_workers

# The time between saves of the progress, which is about what an interrupted run loses.
_SAVE_SECONDS = 1.0
# A save writes every row of the results, so beyond this many rows the time between saves grows in
# proportion. The number was set by judgement: with more, saving takes a larger share of the time.
_SAVE_ROWS = 5000
# A batch whose worker is lost this often probably kills its workers itself, as by exhausting their
# memory. The number was set by judgement.
_MOST_TRIES = 5


def simulate(
    scenario: Scenario | Mapping[str, Any] | PathLike,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    plugins: PluginSources = None,
) -> Results:
    """Measure the error rates of a scenario's receivers at every point of its sweep.

    All receivers see the same data, channels and noise. The results depend on the scenario and its
    seed, and not on where the simulation runs.

    Args:
        scenario: A `Scenario`, the dictionary of a scenario's tables, or the path of a scenario
            file. docs/simulator.md lists the keys.
        out: A folder for results.csv, the plot results.png and the saved progress. A run that was
            interrupted resumes from this folder, and a finished run is only read. With None,
            nothing is written.
        workers: The number of local processes. With None or 1, the simulation runs in the calling
            process. Further processes import the main module, so a script that asks for them needs
            `if __name__ == "__main__":`.
        scheduler: The address of a Dask scheduler, such as "tcp://host:8786", whose workers run the
            simulation in place of local processes.
        progress: A function that is called between batches with two numbers of bits: those
            simulated so far, and the present estimate of those needed in all.
        plugins: Your own receivers: a dictionary of `function(received, link)` by kind, the path of
            a Python file that has such a dictionary as `RECEIVERS`, or a list of either. `received`
            is symbols x carriers, and the function returns soft symbols of that shape. `link` has
            `grid`, `constellation`, `amplifier`, `channel`, `noise_variance` and more, which
            docs/simulator.md lists. The scenario names a kind as a receiver's `method`. If it names
            no kind of a file or dictionary, all of those kinds are run. A file may also have
            `AMPLIFIERS`, a dictionary of functions for `function_amplifier`, or of models. The
            scenario names one as a `model`.

    Returns:
        A table with a row for each point, receiver and count of iterations. If a fitted model is
        driven beyond its calibration, a `UserWarning` says so before the run starts.

    Raises:
        ValueError: The scenario or a plug-in is not valid, or `out` holds the results of another
            scenario or plug-in, results that are cut short, or one of the scenario's own files
            under the name of an output.
        OSError: An output is read-only or cannot be written.
        JobFailedError: The workers keep failing, the scheduler has stopped answering, or a plug-in
            raises an exception or returns anything but finite soft symbols of the right shape.

    Example:
        >>> settings = {
        ...     "waveform": {"fft_len": 128, "carriers": 64, "constellation": "16qam"},
        ...     "amplifier": {"ibo_db": 2.0},
        ...     "receivers": [{"method": "cnc", "iterations": [0, 4]}],
        ...     "sweep": {"snr_db": [16, 20]},
        ...     "stop": {"bits": 50_000},
        ... }
        >>> before, after = declip.sim.simulate(settings).where(snr_db=20)["ber"]
        >>> bool(after < before / 10)
        True
    """
    if isinstance(scenario, Mapping):
        scenario = Scenario(scenario, plugins=plugins)
    elif not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, plugins=plugins)
    elif plugins:
        scenario = scenario._with_plugins(plugins)
    tallies = [Tally(shape, scenario._stop) for shape in scenario._shapes]

    with ExitStack() as stack:
        pool = stack.enter_context(closing(start_workers(workers, scheduler)))
        sent = tuple(
            each.for_workers() if pool.ARE_SEPARATE else each for each in scenario._plugins
        )
        folder = None if out is None else stack.enter_context(open_folder(out, scenario))
        values = [point.values for point in scenario._points]
        for warning in describe_excess(values, scenario._calibration):
            warnings.warn(warning, stacklevel=2)
        if folder and folder.finished is not None:
            folder.finish(folder.finished)
            return folder.finished
        if folder:
            folder.restore(tallies)

        save_seconds = _SAVE_SECONDS * max(1, scenario._rows / _SAVE_ROWS)
        schedule, saved_at = Schedule(tallies), time.monotonic()
        for _ in _run(scenario, sent, schedule, pool):
            if progress:
                progress(schedule.bits, schedule.expected_bits)
            if folder and time.monotonic() - saved_at > save_seconds:
                folder.save(tallies)
                saved_at = time.monotonic()

        results = tabulate(scenario, tallies)
        if folder:
            # The final counts are saved first, so that they survive a failure to write the results.
            folder.save(tallies)
            folder.finish(results)
        return results


def _run(
    scenario: Scenario, plugins: tuple[Plugin, ...], schedule: Schedule, workers: Workers
) -> Iterator[None]:
    """Keep the workers supplied with batches, and yield whenever a tally may have changed."""
    running: dict[Future[Sums], tuple[int, int]] = {}
    tries: Counter[tuple[int, int]] = Counter()

    def submit(point: int, number: int) -> None:
        tables, blocks = scenario._points[point].tables, schedule.tallies[point].size_of(number)
        batch = Batch(scenario._kind, tables, scenario.seed, number, blocks, __version__, plugins)
        running[workers.submit(batch)] = point, number

    while schedule.unfinished:
        yield
        capacity = workers.capacity()
        while len(running) < capacity and (job := schedule.issue()):
            submit(*job)
        for future in wait(running, _SAVE_SECONDS, FIRST_COMPLETED).done:
            point, number = job = running.pop(future)
            try:
                schedule.add(point, number, future.result())
            except workers.LOSSES as error:
                tries[job] += 1
                if tries[job] == _MOST_TRIES:
                    raise JobFailedError(f"the workers keep failing: {error}") from error
                submit(point, number)
            except ImportError as error:
                raise JobFailedError(f"a worker cannot import gr-declip: {error}") from error
    yield
