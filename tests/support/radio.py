# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs programs with the virtual radio. Looking for devices broadcasts, so they get no network."""

import os
import subprocess

import numpy as np
import pytest

from .paths import ROOT

ISOLATED = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]


def build_driver(folder):
    if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("this user cannot make a network namespace")
    source = ROOT / "tests/support/virtual_radio.cc"
    command = ["c++", "-std=c++17", "-O2", "-shared", "-fPIC", source, "-lSoapySDR"]
    subprocess.run([*command, "-o", folder / "virtual.so"], check=True)
    return folder


class VirtualRadio:
    def __init__(self, driver, folder):
        self.folder, self.air = folder, folder / "air"
        self.environment = os.environ | {
            "SOAPY_SDR_PLUGIN_PATH": str(driver),
            "HOME": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONPATH": str(ROOT / "tests"),
        }

    def address(self, family, **settings):
        pairs = {"type": "soapy"} if family == "uhd" else {}
        pairs |= {"driver": "virtual", "air": self.air} | settings
        return ",".join(f"{key}={value}" for key, value in pairs.items())

    def start(self, *command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([*ISOLATED, *map(str, command)], env=self.environment, **pipes)

    def run(self, *command):
        return finished(self.start(*command))

    def sent(self, channel=0):
        return np.fromfile(f"{self.air}{channel or ''}", np.complex64)

    def log(self):
        return self.air.with_suffix(".log").read_text().splitlines()


def finished(process):
    try:
        out, errors = process.communicate(timeout=120)
    finally:
        process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, out, errors)
