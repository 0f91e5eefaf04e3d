# SPDX-License-Identifier: GPL-3.0-or-later
"""The yardstick: bare FFTW, in a process of its own so that its plans do not reach ours."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def pair_timer() -> Iterator[Callable[[int], float]]:
    """Give a function from a length to the seconds of one inverse and one forward transform."""
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "fftw_pairs"), Path(__file__).with_name("fftw_pairs.cc")
        subprocess.run(["c++", "-O2", source, "-o", program, "-lfftw3f"], check=True)
        pipe = subprocess.PIPE
        with subprocess.Popen([program], stdin=pipe, stdout=pipe, text=True) as child:

            def time_pair(length: int) -> float:
                assert child.stdin
                assert child.stdout
                print(length, (1 << 26) // length, file=child.stdin, flush=True)
                return float(child.stdout.readline())

            yield time_pair
