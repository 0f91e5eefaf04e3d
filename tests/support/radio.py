# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs programs with the virtual radio. Looking for devices broadcasts, so they get no network."""

import os
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

from . import air
from .components import need
from .paths import ROOT

ISOLATED = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]
PREFIX = Path(sys.base_prefix)
# The way in to each profile: the family of the interface, and the driver.
RADIOS = {
    "uhd": ("uhd", "virtual"),
    "soapy": ("soapy", "virtual"),
    "hackrf": ("soapy", "virtual_hackrf"),
    "lime": ("soapy", "virtual_lime"),
    "pluto": ("soapy", "virtual_pluto"),
    "usrp": ("uhd", "virtual_usrp"),
}
PROFILES = ["hackrf", "lime", "pluto", "usrp"]
CLIPPED, LEARNED = (air.LINKS / f"{name}.toml" for name in ("clipped_64qam", "learned_amplifier"))
TUNED = ("--frequency-hz", 915e6)


def build_driver(folder):
    need("soapy")
    if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("this user cannot make a network namespace")
    source = ROOT / "tests/support/virtual_radio/driver.cc"
    command = ["c++", "-std=c++17", "-O2", "-shared", "-fPIC", source, "-lSoapySDR"]
    # A conda environment has a SoapySDR of its own.
    if (PREFIX / "conda-meta").exists():
        command += [f"-I{PREFIX}/include", f"-L{PREFIX}/lib"]
    subprocess.run([*command, "-o", folder / "virtual.so"], check=True)
    return folder


def has_uhd_bridge():
    """Only a conda environment may lack it; elsewhere `run` installs it."""
    is_installed = any(PREFIX.glob("lib/uhd/modules/*soapySupport*"))
    return is_installed or "UHD_MODULE_PATH" in os.environ or not (PREFIX / "conda-meta").exists()


class VirtualRadio:
    def __init__(self, driver, folder):
        self.folder, self.air = folder, folder / "air"
        self.environment = os.environ | {
            "SOAPY_SDR_PLUGIN_PATH": str(driver),
            "VIRTUAL_AIR": str(self.air),
            "HOME": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONPATH": str(ROOT / "tests"),
        }

    def address(self, name, **settings):
        family, driver = RADIOS[name]
        if family == "uhd" and not has_uhd_bridge():
            pytest.skip("UHD reaches the virtual radio through SoapyUHD, which is not installed")
        pairs = {"type": "soapy"} if family == "uhd" else {}
        pairs |= {"driver": driver, "air": self.air} | settings
        return ",".join(f"{key}={value}" for key, value in pairs.items())

    def start(self, *command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        return subprocess.Popen([*ISOLATED, *map(str, command)], env=self.environment, **pipes)

    def run(self, *command):
        return finished(self.start(*command))

    def start_transmitting(self, address, data, *options, link=CLIPPED):
        (self.folder / "sent").write_bytes(data)
        command = "declip", "transmit", self.folder / "sent", "--link", link, "--radio", address
        return self.start(*command, *TUNED, "--gain-db", 20, *options)

    def transmit(self, address, data, *options, link=CLIPPED):
        return finished(self.start_transmitting(address, data, *options, link=link))

    def listen(self, address, *options, link=CLIPPED):
        command = "declip", "receive", "--link", link, "--radio", address, "--json"
        return self.start(*command, "--out", self.folder / "got", *TUNED, *options)

    def put_on_air(self, data):
        """Stands in for a transmitter, and returns the samples of each packet."""
        bursts = [air.bursts(air.example_link(), [packet]) for packet in file_packets(data)]
        np.concatenate([*bursts, np.zeros(100, np.complex64)]).tofile(self.air)
        return bursts

    def packets_on_air(self):
        return air.delivered(air.example_link(), self.sent())

    def sent(self, channel=0):
        return np.fromfile(f"{self.air}{channel or ''}", np.complex64)

    def log(self):
        return self.air.with_suffix(".log").read_text().splitlines()


def file_packets(data, each=5930):
    """The packets of a file on the clipped link, as docs/radios.md describes them."""
    head = b"F1" + struct.pack("<III", zlib.crc32(data), len(data), each)
    starts = enumerate(range(0, len(data), each))
    return [head + struct.pack("<I", index) + data[start : start + each] for index, start in starts]


def finished(process):
    try:
        out, errors = process.communicate(timeout=120)
    finally:
        process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, out, errors)
