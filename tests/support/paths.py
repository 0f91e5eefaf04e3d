# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(name):
    """The path of a capture or table that is kept outside the repository."""
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is absent; docs/development.md says what goes there")
    return SHARED / name
