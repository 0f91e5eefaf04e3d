# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph with Qt sinks exits cleanly. DECLIP_STARTS says how often to try."""

import os
import shutil
import subprocess
import sys

import pytest

from support.components import need
from support.paths import ROOT

STARTS = int(os.environ.get("DECLIP_STARTS", "1"))
# Qt and GNU Radio are not built with the sanitizer, which therefore cannot see them use freed
# memory. Filling that memory with zeros turns such a use into a crash.
ZEROING = "detect_leaks=0:max_free_fill_size=65536:free_fill_byte=0"


def sanitizer_runtime():
    """Return what LD_PRELOAD needs to put the address sanitizer's allocator under Python."""
    compiler = os.environ.get("CXX", "c++")
    paths = [
        subprocess.check_output([compiler, f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    if not all(map(os.path.isabs, paths)):
        pytest.skip("the compiler has no address sanitizer")
    return " ".join(paths)


@pytest.mark.timeout(300 + 30 * STARTS)
def test_massive_mimo_starts_and_stops_without_touching_freed_memory(tmp_path):
    need("grc", "qtgui")
    environment = os.environ | {"HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    grcc = [sys.executable, shutil.which("grcc"), "-o", tmp_path]
    subprocess.run([*grcc, ROOT / "examples/massive_mimo.grc"], env=environment, check=True)
    command = [sys.executable, ROOT / "tests/support/restart_example.py"]
    done = subprocess.run(
        [*command, tmp_path / "massive_mimo.py", str(STARTS), "azimuth_deg=60", "ibo_db=3.0"],
        env=environment | {"LD_PRELOAD": sanitizer_runtime(), "ASAN_OPTIONS": ZEROING},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout.count("stopped")) == (0, STARTS), done.stderr[-4000:]
