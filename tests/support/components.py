# SPDX-License-Identifier: GPL-3.0-or-later
"""conda-forge splits GNU Radio into packages, and an environment may have only some of them."""

import sys
from pathlib import Path

import pytest


def need(*components):
    """Skips the test in a conda environment without these, such as "grc" or "soapy"."""
    installed = Path(sys.base_prefix, "conda-meta")
    for name in components:
        if installed.exists() and not any(installed.glob(f"gnuradio-{name}-*.json")):
            pytest.skip(f"this conda environment has no gnuradio-{name}")
