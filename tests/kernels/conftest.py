# SPDX-License-Identifier: GPL-3.0-or-later
import pytest


@pytest.fixture(autouse=True)
def _on_every_simd_target(simd_target):
    """Every vector target passes the same kernel tests."""
