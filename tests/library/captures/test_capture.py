# SPDX-License-Identifier: GPL-3.0-or-later
"""What holds for a capture of any format."""

import gzip
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import scipy.io
from gnuradio import declip

SUFFIXES = [".csv", ".cf32", ".npy", ".mat", ".sigmf", ".sigmf-meta"]


@pytest.fixture
def path(tmp_path, long_samples):
    long_samples.tofile(tmp_path / "x.cf32")
    return tmp_path / "x.cf32"


@pytest.mark.parametrize("limit", [0, 1, 65536, 65537, 10**9, None])
def test_read_stops_at_the_limit(path, long_samples, limit):
    read = declip.open_capture(path).read(limit)
    assert read.dtype == np.complex64
    np.testing.assert_array_equal(read, long_samples[:limit])


def test_negative_limit(path):
    with pytest.raises(ValueError, match="limit"):
        declip.open_capture(path).read(-1)


def test_iterations_are_independent(path, long_samples):
    capture = declip.open_capture(path)
    first, second = capture.chunks(), capture.chunks()
    next(first)[:] = 0
    np.testing.assert_array_equal(next(second), long_samples[:65536])
    np.testing.assert_array_equal(np.concatenate(list(first)), long_samples[65536:])


def test_relative_path_outlives_a_change_of_folder(path, long_samples, monkeypatch):
    monkeypatch.chdir(path.parent)
    capture = declip.open_capture(path.name)
    monkeypatch.chdir(path.parent.parent)
    assert isinstance(capture, declip.Capture)
    assert capture.path == path.relative_to(path.parent)
    np.testing.assert_array_equal(capture.read(), long_samples)


@pytest.mark.parametrize("name", [*(f"x{s}" for s in SUFFIXES), "x.sigmf-data", "x", "no/x.csv"])
def test_missing_file(tmp_path, name):
    with pytest.raises(FileNotFoundError) as caught:
        declip.open_capture(tmp_path / name)
    assert caught.value.filename == str(tmp_path / name)


def test_folder(tmp_path):
    with pytest.raises(IsADirectoryError):
        declip.open_capture(tmp_path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_pipe_is_refused_without_waiting_for_a_writer(tmp_path, assert_refused, suffix):
    os.mkfifo(tmp_path / f"x{suffix}")
    assert_refused(tmp_path / f"x{suffix}", "pipe")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_empty_file(tmp_path, assert_refused, suffix):
    (tmp_path / f"x{suffix}").touch()
    assert_refused(tmp_path / f"x{suffix}", "empty")


@pytest.mark.parametrize("suffix", [".csv", ".cf32", ".npy", ".mat", ".sigmf-meta"])
def test_content_of_another_kind(tmp_path, assert_refused, suffix):
    path = tmp_path / f"x{suffix}"
    path.write_bytes(gzip.compress(b"I,Q\n0.5,0.25\n"))
    assert_refused(path, "gzip")
    with zipfile.ZipFile(path, "w") as workbook:
        workbook.writestr("xl/workbook.xml", "<workbook/>")
    assert_refused(path, "zip archive")


def test_unknown_suffix(path, assert_refused):
    assert_refused(path.rename(path.with_suffix(".cs16")), ".cs16 files are not read")


def test_suffix_in_capitals(path, long_samples, assert_reads):
    assert_reads(path.rename(path.with_suffix(".CF32")), long_samples)


def test_optional_packages_are_not_loaded_for_other_formats(tmp_path, samples):
    (tmp_path / "x.csv").write_text("I,Q\n0.5,0.25\n")
    np.save(tmp_path / "x.npy", samples)
    samples.tofile(tmp_path / "x.cf32")
    script = (
        "import sys; from gnuradio import declip\n"
        "print([len(declip.read_capture(path)) for path in sys.argv[1:]])\n"
        "print([name for name in ('scipy', 'h5py', 'sigmf') if name in sys.modules])"
    )
    command = [sys.executable, "-c", script, *sorted(tmp_path.iterdir())]
    assert subprocess.check_output(command, text=True) == "[200, 1, 200]\n[]\n"


def test_missing_package_is_named(tmp_path, samples, assert_refused, monkeypatch):
    scipy.io.savemat(tmp_path / "x.mat", {"x": samples})
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    assert_refused(tmp_path / "x.mat", "needs the Python package scipy")


def test_a_huge_capture_is_read_only_in_parts(tmp_path, samples, assert_refused):
    with (path := tmp_path / "x.cf32").open("wb") as stream:
        stream.write(samples.tobytes())
        stream.truncate(8 * (2**30 + 1))
    assert_refused(path, "use chunks()")
    np.testing.assert_array_equal(declip.open_capture(path).read(len(samples)), samples)
