# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB's .mat: versions 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .mat_variables import Variables, choose_signal, read_signal, sample_rate_hz
from .source import Samples, Source, decoding, require

_NUMERIC_CLASSES = ("double", "single", "int", "uint")


def open_mat(path: Path) -> Source:
    """Open a MAT-file that holds one IQ signal."""
    if _is_hdf5(path):
        return _open_hdf5(path)
    variables = _classic_variables(path)
    signal = [variables[name] for name in choose_signal(variables)]
    return Source(lambda: read_signal(signal), sample_rate_hz(variables))


def matrices(path: Path) -> AbstractContextManager[Variables]:
    """Open a MAT-file's numeric arrays by name. Read one with `as_in_matlab`."""
    return _hdf5_variables(path) if _is_hdf5(path) else nullcontext(_classic_variables(path))


def as_in_matlab(variable: Any) -> NDArray[Any]:
    """Read a whole array. In HDF5 its axes are stored in reverse."""
    return variable if isinstance(variable, np.ndarray) else np.asarray(variable[()]).T


def _is_hdf5(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(520)
    # MATLAB puts 512 bytes of its own before the HDF5 signature.
    return head.startswith(b"MATLAB 7.3") or b"\x89HDF" in (head[:4], head[512:516])


def _classic_variables(path: Path) -> Variables:
    scipy_io = require("scipy.io", "a MAT-file")
    with path.open("rb") as stream, decoding("the MAT-file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # SciPy only warns about a variable that it cannot read, and that may be the signal.
        warnings.filterwarnings("error", "Unreadable variable")
        loaded = scipy_io.loadmat(stream)
    variables: Variables = {}
    for name, value in loaded.items():
        if not name.startswith("__"):
            variables.update(_flatten(name, value))
    return variables


def _flatten(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield an array, or each array in a struct under a dotted name."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flatten(f"{name}.{field}", value.flat[0][field])
    elif not value.dtype.hasobject:
        yield name, value


def _open_hdf5(path: Path) -> Source:
    with _hdf5_variables(path) as variables:
        names = choose_signal(variables)
        rate = sample_rate_hz(variables)

    def chunks() -> Iterator[Samples]:
        with _hdf5_variables(path) as variables:
            yield from read_signal([variables[name] for name in names])

    return Source(chunks, rate)


@contextmanager
def _hdf5_variables(path: Path) -> Iterator[Variables]:
    h5py = require("h5py", "a version 7.3 MAT-file")
    variables: Variables = {}

    def collect(name: str, node: Any) -> None:
        # Groups named "#refs#" and the like hold the insides of cells and objects.
        if isinstance(node, h5py.Dataset) and not name.startswith("#") and _is_numeric(node):
            variables[name.replace("/", ".")] = node

    with decoding("the MAT-file"), h5py.File(path, "r") as file:
        file.visititems(collect)
        yield variables


def _is_numeric(dataset: Any) -> bool:
    """Text, logical, empty and sparse arrays are stored as integers too; attributes mark them."""
    if "MATLAB_empty" in dataset.attrs or "MATLAB_sparse" in dataset.parent.attrs:
        return False
    kind = dataset.attrs.get("MATLAB_class", "double")
    return (kind.decode() if isinstance(kind, bytes) else str(kind)).startswith(_NUMERIC_CLASSES)
