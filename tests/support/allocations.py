# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script of this folder under allocation_spy.cc."""

import json
import os
import subprocess
import sys

from .paths import ROOT


def counts_of(script, allocation_spy):
    """The JSON that the script prints as its last line."""
    printed = subprocess.check_output(
        [sys.executable, "-m", f"support.{script}"],
        cwd=ROOT / "tests",
        env=os.environ | {"LD_PRELOAD": str(allocation_spy)},
    )
    return json.loads(printed.splitlines()[-1])
