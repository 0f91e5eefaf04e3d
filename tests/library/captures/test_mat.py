# SPDX-License-Identifier: GPL-3.0-or-later
"""MAT-files, versions 4 to 7.3."""

import struct
import zlib

import h5py
import numpy as np
import pytest
import scipy.io

LAYOUTS = {
    "row": lambda x: {"x": x[None, :]},
    "column": lambda x: {"x": x[:, None].astype("c16")},
    "N x 2": lambda x: {"x": np.column_stack([x.real, x.imag])},
    "2 x N": lambda x: {"x": np.array([x.real, x.imag])},
    "I and Q": lambda x: {"Q": x.imag, "I": x.real[:, None]},
    "prefixed parts": lambda x: {"rx_real": x.real, "rx_imag": x.imag},
    "joined names": lambda x: {"Qout": x.imag, "Iout": x.real},
    "among others": lambda x: {"t": np.arange(len(x), dtype=float), "gain": 2j, "x": x},
}


def write_hdf5(group, variables):
    """Store variables as MATLAB does: transposed, with their class in an attribute."""
    for name, value in variables.items():
        if isinstance(value, dict):
            write_hdf5(group.create_group(name), value)
            continue
        if isinstance(value, str):
            array, kind = np.uint16([[*map(ord, value)]]), "char"
        else:
            array, kind = np.atleast_2d(value), "double"
        if array.dtype.kind == "c":
            array = array.astype("c16").view([("real", "f8"), ("imag", "f8")])
        group.create_dataset(name, data=array.T).attrs["MATLAB_class"] = np.bytes_(kind)


@pytest.fixture(params=["4", "6", "7", "7.3"])
def save(request, tmp_path):
    version, path = request.param, tmp_path / "x.mat"

    def write(variables):
        if version == "7.3":
            with h5py.File(path, "w", userblock_size=512) as file:
                write_hdf5(file, variables)
            with path.open("r+b") as stream:
                stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
        else:
            form = "4" if version == "4" else "5"
            scipy.io.savemat(path, variables, format=form, do_compression=version == "7")
        return path

    return write


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(save, long_samples, assert_reads, layout):
    samples = long_samples[:66000]
    assert_reads(save(LAYOUTS[layout](samples)), samples)


@pytest.mark.parametrize("name", ["fs", "Fs", "samp_rate", "sampleRateHz"])
def test_sample_rate(save, samples, assert_reads, name):
    assert_reads(save({"x": samples, name: 8e8, "fc": 2e9, "note": "PA out"}), samples, 8e8)


def test_rates_that_disagree_are_not_used(save, samples, assert_reads):
    assert_reads(save({"x": samples, "fs": 1e6, "sample_rate": 2e6}), samples, None)


@pytest.mark.parametrize("save", ["7", "7.3"], indirect=True)
def test_struct(save, samples, assert_reads):
    assert_reads(save({"capture": {"iq": samples, "meta": {"fs": 1e6}}}), samples, 1e6)


def test_plain_hdf5(tmp_path, samples, assert_reads):
    with h5py.File(tmp_path / "x.mat", "w") as file:
        file.create_dataset("x", data=samples, compression="gzip")
        file["fs"] = 1e6
    assert_reads(tmp_path / "x.mat", samples, 1e6)


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"rx": np.full(5, 1j), "tx": np.full(5, 1j)}, "could be the signal (rx, tx)"),
        ({"x": np.ones(5)}, "no Q"),
        ({"x": np.full((5, 3), 1j)}, "several channels"),
        ({"I": np.ones(5), "Q": np.ones(4)}, "I has 5 values but Q has 4"),
        ({"x": np.ones((0, 1), complex), "gain": 2j}, "empty"),
        ({"note": "no samples"}, "no IQ signal"),
    ],
)
def test_variables_that_are_not_one_signal(save, assert_refused, variables, cause):
    assert_refused(save(variables), cause)


@pytest.mark.parametrize("kept", [30, 100, 140, 1000, -9])
def test_cut_short(save, samples, assert_refused, kept):
    path = save({"x": samples})
    path.write_bytes(path.read_bytes()[:kept])
    assert_refused(path, "cut short")


@pytest.mark.parametrize("save", ["6"], indirect=True)
def test_a_type_code_that_crashes_scipy(save, samples, assert_refused):
    path = save({"x": samples})
    content = bytearray(path.read_bytes())
    assert content[176] == 7  # miSINGLE, of the real parts
    content[176] = 14
    path.write_bytes(content)
    assert_refused(path, "crashes the parser")


@pytest.mark.parametrize("save", ["7"], indirect=True)
def test_more_than_memory_should_hold(save, samples, assert_refused):
    path = save({"x": samples})
    packed = zlib.compress(struct.pack("<II", 14, 3 << 30))
    path.write_bytes(path.read_bytes() + 3 * (struct.pack("<II", 15, len(packed)) + packed))
    assert_refused(path, "over 8 GiB")


def test_octave_text_format(tmp_path, assert_refused):
    (tmp_path / "x.mat").write_text("# name: x\n# type: complex matrix\n (1,2) (3,4)\n")
    assert_refused(tmp_path / "x.mat", "save -v7")


@pytest.mark.parametrize("save", ["7.3"], indirect=True)
@pytest.mark.parametrize("layout", ["row", "N x 2", "I and Q"])
def test_flat_memory(save, assert_flat_memory, layout):
    assert_flat_memory(lambda samples: save(LAYOUTS[layout](samples)))
