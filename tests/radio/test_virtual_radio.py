# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands and the blocks, through stock gr-uhd and gr-soapy and the virtual radio."""

import json
import signal
import sys

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import air
from support.command import report
from support.radio import finished

CLIPPED, LEARNED = (air.LINKS / f"{name}.toml" for name in ("clipped_64qam", "learned_amplifier"))
TUNED = ("--frequency-hz", 915e6)
ROUGH = {"echo": 0.2, "offset_hz": 4500, "ppm": 20, "wander": 3e-4, "image": 0.03, "dc": 0.01}
# For the level of that link, 0.9 less 12 dB: 4 dB of back-off, and an SNR of about 35 dB.
DRIVEN, NOISE = {"saturation": 0.36}, {"noise": 0.0025}
each_family = pytest.mark.parametrize("family", ["uhd", "soapy"])


def transmit(radio, address, data, link=CLIPPED, options=()):
    (radio.folder / "sent").write_bytes(data)
    command = "declip", "transmit", radio.folder / "sent", "--link", link, "--radio", address
    return radio.run(*command, *TUNED, "--gain-db", 20, *options)


def listen(radio, address, link=CLIPPED, options=()):
    command = "declip", "receive", "--link", link, "--radio", address, "--out", radio.folder / "got"
    return radio.start(*command, *TUNED, "--json", *options)


@each_family
def test_a_file_crosses_a_radio_with_an_unknown_amplifier(family, virtual_radio, rng):
    data, radio = rng.bytes(100_000), virtual_radio
    options = "--antenna", "RX2", "--lo-offset-hz", 3e6, "--clock-source", "external"
    receiver = listen(radio, radio.address(family, **ROUGH | NOISE), LEARNED, options)
    sent = transmit(radio, radio.address(family, **DRIVEN), data, LEARNED, ["--antenna", "TX/RX"])
    done = finished(receiver)
    assert (sent.returncode, done.returncode) == (0, 0), sent.stderr + done.stderr
    assert (radio.folder / "got").read_bytes() == data
    measured = json.loads(done.stdout)
    assert measured["evm_after_db"] < -31 < -22 < measured["evm_before_db"]
    assert measured["clock_offset_ppm"] == pytest.approx(20, abs=1)
    settings = ["tx RF 915000000", "tx gain 20", "tx rate 2000000", "tx antenna TX/RX"]
    settings += ["rx RF 918000000", "rx antenna RX2", "tx clock external"]
    assert set(settings) <= set(radio.log())


@each_family
def test_an_overflow_costs_one_packet_and_then_time_runs_out(family, virtual_radio, rng):
    radio = virtual_radio
    assert transmit(radio, radio.address(family), rng.bytes(30000)).returncode == 0
    address = radio.address(family, overflow_at=50000, **NOISE)
    done = finished(listen(radio, address, options=["--timeout-s", 2]))
    assert (done.returncode, json.loads(done.stdout)["missing"]) == (1, [[2, 2]])


def test_an_interrupt_keeps_what_has_arrived(virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(20000)
    transmit(radio, radio.address("soapy"), data)
    radio.sent()[:30000].tofile(radio.air)
    receiver = listen(radio, radio.address("soapy"), options=["--timeout-s", 100])
    assert "Listening\n" in iter(receiver.stderr.readline, "")
    with pytest.raises(Exception, match="timed out"):
        receiver.wait(2)
    receiver.send_signal(signal.SIGINT)
    assert finished(receiver).returncode == 1
    assert (radio.folder / "got").read_bytes() == data[:5930].ljust(20000, b"\0")


@each_family
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--gain-db", 99), "the gain is 99"),
        (("--frequency-hz", 2.4), "frequency"),
        (("--antenna", "J1"), "one of 'TX/RX', 'RX2'"),
        (("--sample-rate-hz", 1.23e6), "such as 1200000"),
    ],
    ids=["gain", "frequency", "antenna", "rate"],
)
def test_a_setting_that_the_radio_lacks_sends_nothing(family, options, message, virtual_radio):
    done = transmit(virtual_radio, virtual_radio.address(family), b"abc", options=options)
    assert (done.returncode, virtual_radio.air.exists()) == (2, False)
    assert message in done.stderr


@pytest.mark.parametrize("given", [TUNED, ("--gain-db", 0)], ids=["frequency", "gain"])
def test_frequency_and_gain_have_no_defaults(given, virtual_radio):
    address = virtual_radio.address("soapy")
    done = virtual_radio.run(
        "declip", "transmit", CLIPPED, "--link", CLIPPED, "--radio", address, *given
    )
    assert (done.returncode, list(virtual_radio.folder.glob("air*"))) == (2, [])
    assert "needs --frequency-hz and --gain-db" in done.stderr


def test_a_radio_that_is_not_there_is_named(virtual_radio):
    done = transmit(virtual_radio, "driver=absent", b"abc")
    assert done.returncode == 2
    assert "the radio 'driver=absent'" in done.stderr.splitlines()[-1]


@each_family
def test_a_calibration_gives_a_model_that_the_link_can_use(family, virtual_radio, rng):
    radio = virtual_radio
    pair, model = [radio.folder / f"{name}.sigmf-meta" for name in "ab"], radio.folder / "pa.json"
    command = "declip", "calibrate", "--link", LEARNED, "--sent", pair[0], "--received", pair[1]
    address = radio.address(family, noise=3e-4, **DRIVEN)
    done = radio.run(*command, "--radio", address, *TUNED, "--gain-db", 20, "--samples", 40000)
    assert done.returncode == 0, done.stderr
    report("fit", *pair, "--out", model)

    link, sent = air.example_link("learned_amplifier"), [rng.bytes(5000) for _ in range(3)]
    samples = air.rough_air(rng, link, air.rapp(air.bursts(link, sent), 0, power=0.36**2))
    assert air.delivered(link.replace(amplifier=declip.load_amplifier(model)), samples) == sent


BURSTS_THROUGH_UHD = """
import json, sys, pmt
from gnuradio import blocks, declip, gr, uhd
from support import air, flow, packets

link, graph, store = air.example_link(), gr.top_block(), blocks.message_debug()
ends = [make(sys.argv[1], uhd.stream_args("fc32")) for make in (uhd.usrp_sink, uhd.usrp_source)]
for end in ends:
    end.set_samp_rate(1e6)
transmitter, receiver = declip.burst_tx(link), declip.burst_rx(link)
graph.connect(transmitter, ends[0])
graph.connect(ends[1], receiver)
graph.msg_connect(receiver, "pdus", store, "store")
when = pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.5))
timed = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), when)
for metadata in (pmt.PMT_NIL, timed, pmt.PMT_NIL, pmt.PMT_NIL):
    packets.post(transmitter, "pdus", pmt.cons(metadata, pmt.init_u8vector(3000, [1] * 3000)))
graph.start()
flow.wait_until(lambda: store.num_messages() == 3)
flow.wait_until(lambda: open(sys.argv[2]).read().count("end") >= 4)
graph.stop()
graph.wait()
print(json.dumps([(about["packet_num"], *about["rx_time"]) for about, _ in packets.stored(store)]))
"""


def test_uhd_gets_the_bursts_tags_and_gives_the_times(virtual_radio):
    radio, length = virtual_radio, kernel.burst_modulator(air.example_link()).burst_len(3000)
    address = radio.address("uhd", overflow_at=length + 6000)
    done = radio.run(sys.executable, "-c", BURSTS_THROUGH_UHD, address, f"{radio.air}.log")
    assert done.returncode == 0, done.stderr
    assert {f"tx end {n * length}" for n in range(1, 5)} | {"tx time 7500000000"} <= set(
        radio.log()
    )
    found = np.array(json.loads(done.stdout.splitlines()[-1].lstrip("O")))
    expected = [(n, 1000, (n * length + 128) / 1e6) for n in (0, 2, 3)]
    np.testing.assert_allclose(found, expected, atol=1e-8)
