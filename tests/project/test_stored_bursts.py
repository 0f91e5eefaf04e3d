# SPDX-License-Identifier: GPL-3.0-or-later
"""The recordings in tests/formats/bursts-2 hold the modem's options to their first samples.

Each carries the payload.txt of tests/formats/bursts-1.
"""

import numpy as np
import pytest
from gnuradio import declip

from support import air
from support.command import report
from support.packets import pdu, transmit
from support.paths import ROOT
from support.radio import file_packets

FOLDER = ROOT / "tests/formats/bursts-2"
PAYLOAD = (ROOT / "tests/formats/bursts-1/payload.txt").read_bytes()


def assert_recorded(name, made, link, packets):
    samples = declip.read_capture(FOLDER / f"{name}.sigmf-meta")
    assert air.delivered(link, samples) == packets
    np.testing.assert_allclose(made, samples, rtol=0, atol=5e-6)


@pytest.mark.parametrize(("name", "each"), [("scattered", 554), ("interleaved", 352)])
def test_an_option_of_the_link(name, each):
    link, packets = declip.load_link(FOLDER / f"{name}.toml"), file_packets(PAYLOAD, each)
    assert_recorded(name, air.bursts(link, packets), link, packets)


def test_a_shared_frame():
    link = declip.load_link(FOLDER / "plain.toml")
    packets = [PAYLOAD[:1], PAYLOAD[1:301], PAYLOAD[301:]]
    made, _ = transmit(declip.burst_tx(link, shared_frame_bytes=1000), map(pdu, packets))
    assert_recorded("shared", made, link, packets)


def test_a_stream(tmp_path):
    link = FOLDER / "plain.toml"
    report("receive", FOLDER / "stream.sigmf-meta", "--link", link, "--out", tmp_path / "got")
    assert (tmp_path / "got").read_bytes() == PAYLOAD
