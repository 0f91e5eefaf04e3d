# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy files."""

import numpy as np
import pytest

LAYOUTS = {
    "complex64": lambda x: x,
    "complex128": lambda x: x.astype("c16"),
    "big-endian": lambda x: x.astype(">c8"),
    "row": lambda x: x[None, :],
    "column": lambda x: x[:, None],
    "N x 2": lambda x: np.column_stack([x.real, x.imag]),
    "2 x N": lambda x: np.array([x.real, x.imag]),
    "N x 2, Fortran order": lambda x: np.array([x.real, x.imag]).T,
    "2 x N, Fortran order": lambda x: np.column_stack([x.real, x.imag]).T,
    "records": lambda x: np.rec.fromarrays([np.arange(len(x)), x.imag, x.real], names="t,Q,I"),
}


@pytest.fixture
def save(tmp_path):
    def write(array):
        np.save(tmp_path / "x.npy", array)
        return tmp_path / "x.npy"

    return write


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(save, long_samples, assert_reads, layout):
    assert_reads(save(LAYOUTS[layout](long_samples)), long_samples)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_versions(tmp_path, samples, assert_reads, version):
    with (tmp_path / "x.npy").open("wb") as stream:
        np.lib.format.write_array(stream, samples, version)
    assert_reads(tmp_path / "x.npy", samples)


def test_integers_are_not_scaled(save, assert_reads):
    assert_reads(save(np.int16([[1, -2], [300, 4], [0, 7]])), [1 - 2j, 300 + 4j, 7j])


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.ones(0, "c8"), "empty"),
        (np.ones(10), "no Q"),
        (np.ones((2, 2)), "rows or the columns"),
        (np.ones((10, 3)), "real 10 x 3"),
        (np.ones((10, 2), "c8"), "several channels"),
        (np.ones((10, 2), bool), "bool"),
        (np.array({"x": 1j}), "pickled"),
        (np.full(3, 1e300j), "range of complex64"),
    ],
)
def test_arrays_that_are_no_signal(save, assert_refused, array, cause):
    assert_refused(save(array), cause)


@pytest.mark.parametrize("kept", [7, 40, 128, -8, -1])
def test_cut_short(save, samples, assert_refused, kept):
    path = save(samples)
    path.write_bytes(path.read_bytes()[:kept])
    assert_refused(path, "cut short")


def test_appended_arrays(save, samples, assert_refused):
    path = save(samples)
    path.write_bytes(2 * path.read_bytes())
    assert_refused(path, "more than one array")


@pytest.mark.parametrize("layout", ["complex128", "N x 2", "2 x N"])
def test_flat_memory(save, assert_flat_memory, layout):
    assert_flat_memory(lambda samples: save(LAYOUTS[layout](samples)))
