# SPDX-License-Identifier: GPL-3.0-or-later
"""Known samples, and the checks that every format must pass."""

import tracemalloc

import numpy as np
import pytest
from gnuradio import declip


def noise(count):
    return (0.3 * np.random.default_rng(1).standard_normal(2 * count)).astype("f4").view("c8")


@pytest.fixture
def samples():
    return noise(200)


@pytest.fixture
def long_samples():
    """Two full chunks and part of a third."""
    return noise(140_001)


@pytest.fixture
def assert_reads():
    def check(path, expected, sample_rate_hz=None):
        capture = declip.open_capture(path)
        chunks = list(capture.chunks())
        for chunk in chunks:
            assert chunk.dtype == np.complex64
            assert chunk.ndim == 1
            assert 0 < len(chunk) <= 65536
        # Comparing the parts keeps a NaN in one from hiding an error in the other.
        expected = np.array(expected, np.complex64).view(np.float32)
        np.testing.assert_array_equal(np.concatenate(chunks).view(np.float32), expected)
        np.testing.assert_array_equal(capture.read().view(np.float32), expected)
        assert capture.sample_rate_hz == sample_rate_hz

    return check


@pytest.fixture
def assert_refused():
    def check(path, cause):
        with pytest.raises(ValueError, match=r"\A[^\n]+\Z") as caught:
            declip.read_capture(path)
        message = str(caught.value)
        assert message.startswith(f"{path}: ")
        assert cause in message.removeprefix(f"{path}: ")

    return check


@pytest.fixture
def assert_flat_memory():
    """`write(samples)` returns a path. Streaming three times as much must take no more memory."""

    def peak_bytes(path, count):
        declip.open_capture(path)  # Keeps imports out of the measurement.
        tracemalloc.start()
        try:
            assert sum(map(len, declip.open_capture(path).chunks())) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    def check(write, count=200_000):
        short, long = (
            peak_bytes(write(np.resize(noise(500), size)), size) for size in (count, 3 * count)
        )
        extra_sample_bytes = 2 * count * 8
        assert long - short < extra_sample_bytes / 4

    return check
