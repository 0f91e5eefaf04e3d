# SPDX-License-Identifier: GPL-3.0-or-later
"""Each fault is staged in a copy of the installation, or by a module that shadows the real one."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import declip

from support.components import need


@pytest.fixture
def copy(tmp_path):
    """The package of a second installation, whose command the tests run."""
    package = Path(declip.__file__).parent
    place = tmp_path / package.relative_to(sys.prefix)
    shutil.copytree(package, place)
    for name in ("lib/libgnuradio-declip.so*", "bin/declip"):
        for path in Path(sys.prefix).glob(name):
            (tmp_path / path.parent.name).mkdir(exist_ok=True)
            shutil.copy(path, tmp_path / path.parent.name)
    return place


def doctor(command="declip", *python, arguments=("doctor",), **environment):
    return subprocess.run(
        [*python, command, *arguments], capture_output=True, text=True, env=os.environ | environment
    )


def test_a_sound_installation_has_no_fault():
    need("grc")
    done = doctor()
    assert (done.returncode, done.stdout.count("ok  "), "Cure" in done.stdout) == (0, 3, False)


def test_it_says_where_the_blocks_are():
    need("grc")
    done = doctor(GRC_BLOCKS_PATH="")
    assert done.returncode == 1
    assert f"export GRC_BLOCKS_PATH={sys.prefix}/share/gnuradio/grc/blocks" in done.stdout


def test_it_names_a_python_that_has_gnu_radio(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    done = doctor(shutil.which("declip"), tmp_path / "bin/python")
    assert done.returncode == 1
    assert f"Cure: Use {sys.base_prefix}/bin/python3" in done.stdout


def test_it_finds_a_numpy_that_gnu_radio_cannot_use(tmp_path):
    (tmp_path / "numpy").mkdir()
    (tmp_path / "numpy/__init__.py").write_text("__version__ = '2.1.0'")
    done = doctor(PYTHONPATH=str(tmp_path))
    assert done.returncode == 1
    assert f"another NumPy than 2.1.0 in {tmp_path}" in done.stdout


def test_it_finds_another_compilers_settings(copy, tmp_path):
    (native,) = copy.glob("_native*.so")
    (name,) = set(re.findall(rb"__pybind11_internals_v\w+", native.read_bytes()))
    if b"abi" not in name:
        pytest.skip("this GNU Radio's registry is named by its version alone")
    native.write_bytes(native.read_bytes().replace(name, name[:-3] + b"x__"))
    done = doctor(tmp_path / "bin/declip")
    assert done.returncode == 1
    assert re.search("same pybind11, but different compiler settings.*x' against", done.stdout)


def test_it_finds_a_base_class_that_gnu_radio_lacks(copy, tmp_path):
    """The linked GNU Radio has classes that the imported one has not."""
    (native,) = copy.glob("_native*.so")
    without_components = re.sub(
        rb"gnuradio\.(digital|fec)\0",
        lambda found: b"gnuradio.gr".ljust(len(found[0]), b"\0"),
        native.read_bytes(),
    )
    native.write_bytes(without_components)
    done = doctor(tmp_path / "bin/declip")
    assert done.returncode == 1
    assert "built against another GNU Radio" in done.stdout
    assert "pybind11" not in done.stdout


def test_it_finds_a_pybind11_mismatch_and_other_commands_point_to_it(copy, tmp_path):
    """Another version of pybind11 keeps its types under another name."""
    (native,) = copy.glob("_native*.so")
    native.write_bytes(re.sub(rb"(?<=pybind11_internals_v)\d", b"3", native.read_bytes()))
    done = doctor(tmp_path / "bin/declip")
    assert done.returncode == 1
    assert "different pybind11s: internals version 3" in done.stdout
    done = doctor(tmp_path / "bin/declip", arguments=["demo"])
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "declip doctor" in done.stderr


def test_it_finds_a_build_for_another_python(copy, tmp_path):
    (native,) = copy.glob("_native*.so")
    native.rename(copy / "_native.cpython-39-x86_64-linux-gnu.so")
    assert "built for another Python" in doctor(tmp_path / "bin/declip").stdout
