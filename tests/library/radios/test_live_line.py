# SPDX-License-Identifier: GPL-3.0-or-later
"""What `declip receive` says on the virtual radio: its live line, and why it lost packets."""

import json
import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest

from support import air
from support.radio import CLIPPED, TUNED, finished


@pytest.mark.parametrize(
    ("name", "path", "cause"),
    [
        ("hackrf", {"path_gain": 3, "noise": 0.002}, "clipped_adc"),
        ("lime", {"overflow_at": 50_000, "noise": 0.002}, "overflows"),
    ],
)
def test_a_radios_losses_are_explained_without_a_live_line(name, path, cause, virtual_radio, rng):
    radio = virtual_radio
    radio.put_on_air(rng.bytes(23_000))
    done = finished(radio.listen(radio.address(name, **path), "--timeout-s", 0.5))
    assert done.returncode == 1
    assert [item["cause"] for item in json.loads(done.stdout)["findings"]] == [cause]
    assert "Level" not in done.stderr
    assert "\x1b" not in done.stderr


def test_a_terminal_gets_a_line_that_is_redrawn_and_the_data_stay_clean(virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(23_000)
    bursts = radio.put_on_air(data)
    # The last packet is held back until the line has shown the others.
    on_air, first_part = radio.air.read_bytes(), 8 * (sum(map(len, bursts[:3])) + 100)
    radio.air.write_bytes(on_air[:first_part])
    radio.environment |= {"TERM": "xterm", "COLUMNS": "100"}
    address = radio.address("lime", noise=0.003)
    command = "declip", "receive", "--link", CLIPPED, "--radio", address, *TUNED, "--out", "-"
    terminal, its_end = pty.openpty()
    receiver = radio.start(*command, stderr=its_end, stdin=subprocess.DEVNULL, text=False)
    os.close(its_end)
    with os.fdopen(terminal, "rb", buffering=0) as screen:
        shown = b""
        while shown.count(b"packets 3 of 4") < 2:
            shown += screen.read(1000)
        with radio.air.open("ab") as stream:
            stream.write(on_air[first_part:])
        done = finished(receiver)
        with suppress(OSError):  # A terminal's end is an error, and not an empty read.
            while more := screen.read(1000):
                shown += more
    assert (done.returncode, done.stdout) == (0, data)

    line = rb"\r\x1b\[2KLevel (\S+) dBFS, SNR (\S+) dB, packets 3 of 4, damaged 0(?=\r\x1b)"
    level_dbfs, snr_db = map(float, re.search(line, shown).groups())
    power = 0.25 * air.power_of(bursts[0])
    assert 10 ** (level_dbfs / 10) == pytest.approx(power, rel=0.2)
    assert 10 ** (snr_db / 10) == pytest.approx(2 * power / 0.003**2, rel=0.3)
    assert b"\x1b[2K4 of 4 packets of a file" in shown
