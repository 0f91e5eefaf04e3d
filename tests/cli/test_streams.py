# SPDX-License-Identifier: GPL-3.0-or-later
"""declip transmit - and declip receive --out -, over recordings and the virtual radio."""

import json
import os
import select
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress
from subprocess import PIPE

import numpy as np
import psutil
import pytest
from gnuradio.declip._radios.recording import write_recording

from support import air, flow
from support.radio import CLIPPED, TUNED, file_packets
from support.streams import stream_packets

LINK = air.example_link()


def declip(folder, *arguments, **options):
    command = ["declip", *map(str, arguments), "--link", CLIPPED]
    pipes = {"stdout": PIPE, "stderr": PIPE} | options
    return subprocess.run(command, cwd=folder, timeout=60, **pipes)


def record(folder, packets):
    write_recording(folder / "air.sigmf-meta", [air.bursts(LINK, packets)], 2e6, "")


def recorded_packets(folder):
    return air.delivered(LINK, np.fromfile(folder / "air.sigmf-data", np.complex64))


def receive(folder, *options, out="-", **others):
    return declip(folder, "receive", "air.sigmf-meta", "--out", out, *options, **others)


@contextmanager
def running(process):
    with process:
        try:
            yield process
        finally:
            process.kill()


def read_soon(pipe, count):
    """Read `count` bytes from a pipe whose writer stays open."""
    data = b""
    while len(data) < count:
        assert select.select([pipe], [], [], 30)[0], f"only {len(data)} bytes came"
        data += (more := os.read(pipe.fileno(), count - len(data)))
        assert more
    return data


@pytest.mark.parametrize("size", [0, 100_000])
def test_a_stream_goes_to_standard_output_and_to_a_file(size, tmp_path, rng):
    data = rng.bytes(size)
    sent = declip(tmp_path, "transmit", "-", "--out", "air.sigmf-meta", "--json", input=data)
    assert (sent.returncode, json.loads(sent.stdout)["bytes"]) == (0, size)
    done = receive(tmp_path, "--json")
    assert (done.returncode, done.stdout) == (0, data)
    assert json.loads(done.stderr).items() >= {"whole": True, "bytes": size, "out": "-"}.items()
    assert not (tmp_path / "-").exists()
    done = receive(tmp_path, out="./-")
    assert (done.returncode, (tmp_path / "-").read_bytes()) == (0, data)
    assert f"of a stream of {size:,} bytes".encode() in done.stdout


def test_the_packets_are_those_of_the_manual_and_each_is_repeated(tmp_path, rng):
    (tmp_path / "file").write_bytes(data := rng.bytes(7000))
    with (tmp_path / "file").open("rb") as file:
        declip(tmp_path, "transmit", "-", "--out", "air.sigmf-meta", "--repeat", 2, stdin=file)
    got = recorded_packets(tmp_path)
    first, second, end = stream_packets(
        [data[:5922], data[5922:]], int.from_bytes(got[0][2:6], "little")
    )
    assert got == [first, first, second, second, end, end, end]


def test_a_file_goes_to_standard_output_in_order(tmp_path, rng):
    packets = file_packets(data := rng.bytes(3 * 5930 + 7))
    record(tmp_path, packets[::-1])
    done = receive(tmp_path)
    assert (done.returncode, done.stdout) == (0, data)
    assert b"4 of 4 packets of a file" in done.stderr

    record(tmp_path, [packets[0], *packets[2:]])
    done = receive(tmp_path)
    assert (done.returncode, done.stdout) == (1, data[:5930] + bytes(5930) + data[2 * 5930 :])
    assert b"1 (bytes 5930-11859)" in done.stderr


def test_a_lost_packet_and_a_missing_end_are_named(tmp_path):
    packets = stream_packets([b"one ", b"two ", b"three"])
    record(tmp_path, [packets[0], *packets[2:]])
    done = receive(tmp_path)
    assert (done.returncode, done.stdout) == (1, b"one \0\0\0\0three")
    assert b"1 of 3 packets are missing" in done.stderr
    assert b"1 (bytes 4-7)" in done.stderr

    record(tmp_path, packets[:3])
    (tmp_path / "got").write_text("old")
    done = receive(tmp_path, "--json", out="got")
    assert (done.returncode, json.loads(done.stdout)["ended"]) == (1, False)
    assert b"end did not arrive, so all after its first 13 bytes is missing" in done.stderr
    assert (tmp_path / "got").read_text() == "old"
    assert (tmp_path / "got.incomplete").read_text() == "one two three"


def test_a_closed_pipe_ends_the_receiver_quietly(tmp_path):
    record(tmp_path, stream_packets([b"abc"]))
    reader, writer = os.pipe()
    os.close(reader)
    done = receive(tmp_path, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, b"")


def test_no_message_gets_into_the_data_when_the_pipe_is_named_as_a_file(tmp_path):
    record(tmp_path, stream_packets([b"abc"]))
    done = receive(tmp_path, out="/dev/stdout")
    assert (done.returncode, done.stdout) == (0, b"abc")
    assert b"SNR" in done.stderr


def test_no_message_gets_into_the_data_when_standard_error_is_closed(tmp_path):
    record(tmp_path, stream_packets([b"abc"]))
    done = receive(tmp_path, preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout) == (0, b"abc")


def test_an_interrupt_keeps_the_recording_and_marks_the_stream_as_broken_off(tmp_path):
    command = ["declip", "transmit", "-", "--link", CLIPPED, "--out", "air.sigmf-meta"]
    with running(subprocess.Popen(command, cwd=tmp_path, stdin=PIPE, stdout=PIPE)) as sender:
        os.write(sender.stdin.fileno(), b"so far")
        flow.wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob(".*partial")))
        sender.send_signal(signal.SIGINT)
        assert sender.wait(30) == 128 + signal.SIGINT
    done = receive(tmp_path)
    assert (done.returncode, done.stdout) == (1, b"so far")
    assert b"broke the stream off after 6 bytes" in done.stderr


def start_sending(radio, address):
    command = "declip", "transmit", "-", "--link", CLIPPED, "--radio", address, "--json"
    return running(radio.start(*command, *TUNED, "--gain-db", 20, stdin=PIPE, text=False))


def start_receiving(radio, address, *options):
    command = "declip", "receive", "--link", CLIPPED, "--radio", address, "--out", "-"
    return running(radio.start(*command, *TUNED, *options, text=False))


@pytest.mark.parametrize("name", ["hackrf", "usrp"])
def test_a_stream_crosses_a_radio_as_it_is_written_despite_an_underflow(name, virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(60_000)
    with (
        start_receiving(radio, radio.address(name)) as receiver,
        start_sending(radio, radio.address(name, underflow_at=70_000)) as sender,
    ):
        # Each part comes out while the input is open, and nothing follows it.
        for part in (b"Hello\n", data):
            os.write(sender.stdin.fileno(), part)
            assert read_soon(receiver.stdout, len(part)) == part
        said, errors = sender.communicate(timeout=60)
        assert sender.returncode == 0, errors
        assert json.loads(said)["resent"] > 0
        rest, errors = receiver.communicate(timeout=60)
        assert (receiver.returncode, rest) == (0, b""), errors
    numbers = [packet[6] for packet in radio.packets_on_air()]
    assert numbers != sorted(numbers)


def test_a_fast_source_waits_for_the_radio_and_a_live_gap_is_named_at_once(virtual_radio):
    radio, written = virtual_radio, [0]

    def flood(descriptor):
        with suppress(BrokenPipeError):
            while True:
                written[0] += os.write(descriptor, b"x" * 4096)

    with (
        start_receiving(radio, radio.address("soapy", overflow_at=900_000)) as receiver,
        start_sending(radio, radio.address("soapy")) as sender,
    ):
        source = threading.Thread(target=flood, args=[sender.stdin.fileno()], daemon=True)
        source.start()
        got = read_soon(receiver.stdout, 300_000)
        memory = psutil.Process(sender.pid).memory_info().rss
        got += read_soon(receiver.stdout, 500_000)
        assert psutil.Process(sender.pid).memory_info().rss - memory < 4 << 20
        # A sample carries less than 0.29 bytes, and the pipe and a few packets hold 150,000.
        assert written[0] < 0.29 * radio.air.stat().st_size / 8 + 150_000
        assert b"lost packet" in os.read(receiver.stderr.fileno(), 1000)
        assert 0 < got.count(0) <= 2 * 5922

        sender.send_signal(signal.SIGINT)
        errors = receiver.communicate(timeout=60)[1]
        assert (sender.wait(60), receiver.returncode) == (128 + signal.SIGINT, 1)
        assert b"broke the stream off" in errors
        source.join()


def test_underflows_without_end_fail_a_stream(virtual_radio):
    address = virtual_radio.address("soapy", underflow_at=5000, underflow_every=15000)
    with start_sending(virtual_radio, address) as sender:
        errors = sender.communicate(bytes(20_000), timeout=60)[1]
    assert sender.returncode == 1
    assert b"has not got past byte 0" in errors
