# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph alone keeps a hierarchical block alive, and frees it in the end."""

import os
import subprocess
import sys

from gnuradio import declip, gr

from support.paths import ROOT


def test_every_hierarchical_block_runs_without_a_python_reference_and_is_then_freed():
    # Python's debugging allocator overwrites what is freed, so that using it is sure to crash.
    done = subprocess.run(
        [sys.executable, "-m", "support.orphans"],
        cwd=ROOT / "tests",
        env={"PYTHONMALLOC": "debug"} | os.environ,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr[-2000:]
    classes = {name: kind for name, kind in vars(declip).items() if isinstance(kind, type)}
    expected = {name for name, kind in classes.items() if issubclass(kind, gr.hier_block2)}
    assert set(done.stdout.split()) == expected
