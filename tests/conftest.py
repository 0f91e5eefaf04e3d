# SPDX-License-Identifier: GPL-3.0-or-later
import os

# The tests run on every core already, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import hypothesis
import numpy as np
import pytest
from gnuradio import declip

from support import radio

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=5 * int(os.environ.get("DECLIP_ROUNDS", "20")),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _denormals_survive():
    """No call may leave its thread flushing them to zero, which changes the caller's results."""
    yield
    assert float("5e-324") > 0


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(params=declip.simd_targets())
def simd_target(request):
    """Runs a test once for each instruction set that this machine has."""
    declip.set_simd_target(request.param)
    assert declip.simd_target() == request.param
    yield request.param
    declip.set_simd_target()


@pytest.fixture(scope="session")
def radio_driver(tmp_path_factory):
    return radio.build_driver(tmp_path_factory.mktemp("driver"))


@pytest.fixture
def virtual_radio(radio_driver, tmp_path):
    return radio.VirtualRadio(radio_driver, tmp_path)
