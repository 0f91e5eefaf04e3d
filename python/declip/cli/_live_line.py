# SPDX-License-Identifier: GPL-3.0-or-later
"""The line that shows a radio's level, SNR and packets while `declip receive` listens."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._radios.reception import Reception

_REDRAW_SECONDS = 0.2
# Where standard error is not a terminal, a whole line is printed this often.
_LOG_SECONDS = 60.0


@contextmanager
def live_line(reception: Reception, shares_terminal: bool) -> Iterator[Callable[[], None]]:
    """Give a function to call after each chunk of samples. The line is erased at the end.

    Args:
        reception: The line shows its state.
        shares_terminal: Whether the data go to a terminal, where a redrawn line would overwrite
            them. No line is shown then.
    """
    if shares_terminal or not sys.stderr:
        yield lambda: None
        return
    if sys.stderr.isatty():
        from rich import console, live, text

        terminal = console.Console(stderr=True, soft_wrap=True)
        if terminal.is_interactive:
            # Rich puts whatever else is printed to standard error above the line.
            with live.Live(
                console=terminal, auto_refresh=False, transient=True, redirect_stdout=False
            ) as line:

                def redraw(words: str) -> None:
                    line.update(text.Text(words, no_wrap=True, overflow="crop"), refresh=True)

                yield _paced(reception, _REDRAW_SECONDS, redraw)
            return
    yield _paced(reception, _LOG_SECONDS, lambda words: print(words, file=sys.stderr, flush=True))


def _paced(
    reception: Reception, interval_s: float, show: Callable[[str], None]
) -> Callable[[], None]:
    """Return a function that shows the line when it is due, with the highest level meanwhile."""
    due = time.monotonic() + interval_s
    level_dbfs = -float("inf")

    def update() -> None:
        nonlocal due, level_dbfs
        level_dbfs = max(level_dbfs, reception.monitor.level_dbfs())
        if time.monotonic() >= due:
            show(_described(reception, level_dbfs))
            due, level_dbfs = time.monotonic() + interval_s, -float("inf")

    return update


def _described(reception: Reception, level_dbfs: float) -> str:
    content, snr_db = reception.delivery.content, reception.latest_snr_db
    snr = "-" if snr_db is None else f"{snr_db:.1f} dB"
    packets = f"{content.arrived:,} of {content.packets:,}" if content else "0"
    words = f"Level {level_dbfs:.1f} dBFS, SNR {snr}, packets {packets}"
    words += f", damaged {reception.damaged:,}"
    return words + f", overflows {reception.overflows:,}" * bool(reception.overflows)
