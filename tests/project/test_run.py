# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether ./run takes a conda environment or the system, tried on a copy with stand-in tools."""

import os
import re
import shutil
import subprocess

import pytest
import yaml
from gnuradio import declip

from support.paths import ROOT


@pytest.fixture
def run(tmp_path):
    """Runs a copy of ./run on a machine that has no apt package, and says what apt was asked."""
    shutil.copy(ROOT / "run", tmp_path)
    tools, asked = tmp_path / "tools", tmp_path / "asked"
    tools.mkdir()
    scripts = {"dpkg-query": "exit 1", "sudo": '"$@"', "apt-get": f'echo "$@" >>{asked}; exit 1'}
    for name, script in scripts.items():
        (tools / name).write_text(f"#!/bin/sh\n{script}\n")
        (tools / name).chmod(0o755)

    def run(name):
        conda = {"CONDA_PREFIX": str(tmp_path / name), "CONDA_DEFAULT_ENV": name}
        environment = os.environ | conda | {"PATH": f"{tools}:{os.environ['PATH']}"}
        done = subprocess.run([tmp_path / "run", "true"], env=environment, capture_output=True)
        return done.returncode, done.stderr.decode(), asked.read_text() if asked.exists() else ""

    return run


def test_in_a_conda_environment_it_names_what_is_missing_and_leaves_apt_alone(run, tmp_path):
    (tmp_path / "base/include/gnuradio").mkdir(parents=True)
    (tmp_path / "base/include/gnuradio/block.h").touch()
    for name, first in (("radio", "gnuradio"), ("base", "fftw")):
        status, said, asked = run(name)
        assert (status, asked) == (1, "")
        assert re.search(f"conda install -c conda-forge {first} .*libhwy", said)


def test_a_base_environment_without_gnu_radio_leaves_the_system_in_use(run):
    assert "gnuradio-dev" in run("base")[2]


def test_the_conda_check_says_when_it_has_no_client(tmp_path):
    for name in ("bash", "dirname", "head"):
        (tmp_path / name).symlink_to(shutil.which(name))
    script = ROOT / "tools/check-conda"
    assert "SKIPPED" in subprocess.check_output([script], env={"PATH": str(tmp_path)}, text=True)


def test_the_conda_recipe_has_this_version():
    recipe = yaml.safe_load((ROOT / "conda/recipe.yaml").read_text())
    assert recipe["package"]["version"] == declip.__version__
