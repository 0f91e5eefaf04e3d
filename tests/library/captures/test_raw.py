# SPDX-License-Identifier: GPL-3.0-or-later
"""Raw complex64 files."""

import numpy as np
import pytest
from gnuradio import declip


@pytest.fixture
def save(tmp_path):
    def write(values, name="x.cf32"):
        values.tofile(tmp_path / name)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "suffix", [".cf32", ".fc32", ".cfile", ".c64", ".iq", ".raw", ".bin", ".dat", ""]
)
def test_names(save, long_samples, assert_reads, suffix):
    assert_reads(save(long_samples, f"x{suffix}"), long_samples)


@pytest.mark.parametrize("scale", [0, 1e-20, 1e-6, 32768, 1e20])
def test_any_scale(save, samples, assert_reads, scale):
    scaled = samples * np.float32(scale)
    assert_reads(save(scaled), scaled)


@pytest.mark.parametrize(
    "values",
    [
        pytest.param([0.5 - 0.25j], id="one sample"),
        pytest.param([0.7 + 0.7j] * 50, id="bytes that spell text"),
        pytest.param([1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j] * 50, id="QPSK"),
        pytest.param(np.exp(0.5j * np.pi * np.arange(100)), id="rounding residue"),
        pytest.param([0] * 5000 + [1j] * 10, id="leading silence"),
        pytest.param([complex(np.nan, 1), complex(2, np.inf)] * 20, id="not finite"),
    ],
)
def test_signals_unlike_noise(save, assert_reads, values):
    assert_reads(save(np.array(values, np.complex64)), values)


@pytest.mark.parametrize("silence", [0, 5000])
@pytest.mark.parametrize(
    ("dtype", "scale"),
    [("<f8", 1), (">f4", 1), ("<i2", 20000), ("<i2", 1000), ("<i2", 50), ("i1", 80), ("<i4", 1e4)],
)
def test_other_sample_types(save, long_samples, assert_refused, dtype, scale, silence):
    values = long_samples[:20000].view("f4").astype("f8") * scale / 3
    values[:silence] = 0
    assert_refused(save(values.astype(dtype)), "not little-endian complex64")


@pytest.mark.parametrize("lost", [1, 4, 7])
def test_partial_last_sample(save, samples, assert_refused, lost):
    assert_refused(save(samples.view("u1")[:-lost]), "cut short")


def test_file_that_shrinks_after_opening(save, samples):
    capture = declip.open_capture(save(samples))
    save(samples[:10])
    with pytest.raises(ValueError, match=r"x\.cf32: cut short"):
        capture.read()


def test_text_is_read_only_under_a_neutral_name(tmp_path, samples, assert_reads, assert_refused):
    for name in ("x.dat", "x.cf32"):
        np.savetxt(tmp_path / name, samples.view("f4").reshape(-1, 2))
    assert_reads(tmp_path / "x.dat", samples)
    assert_refused(tmp_path / "x.cf32", "holds text")


def test_npy_header_is_not_taken_for_samples(tmp_path, samples, assert_reads):
    with (tmp_path / "x.bin").open("wb") as stream:
        np.save(stream, samples)
    assert_reads(tmp_path / "x.bin", samples)


def test_raw_samples_named_csv(save, samples, assert_refused):
    assert_refused(save(samples, "x.csv"), "holds binary data, not text")


def test_flat_memory(save, assert_flat_memory):
    assert_flat_memory(save)
