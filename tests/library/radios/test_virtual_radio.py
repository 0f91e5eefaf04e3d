# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on each profile of the virtual radio, and the bursts through stock gr-uhd."""

import json
import signal
import sys

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import air, flow
from support.command import report
from support.radio import CLIPPED, LEARNED, PROFILES, TUNED, file_packets, finished

ROUGH = {"echo": 0.2, "offset_hz": 4500, "ppm": 20, "wander": 3e-4, "image": 0.03, "dc": 0.01}
# For the level of that link, 0.9 less 12 dB: 4 dB of back-off, and an SNR of about 35 dB.
DRIVEN, NOISE = {"saturation": 0.36}, {"noise": 0.0025}
# Pluto's queue lasts 8 ms at the link's rate, which a busy machine cannot always keep filled.
RATES = {"pluto": ("--sample-rate-hz", 4e5)}
each_family = pytest.mark.parametrize("family", ["usrp", "lime"])


def last_error(done):
    assert "Traceback" not in done.stderr
    # UHD writes its own log from another thread, so that may come later.
    return [line for line in done.stderr.splitlines() if line.startswith("declip ")][-1]


@each_family
def test_a_file_crosses_a_radio_with_an_unknown_amplifier(family, virtual_radio, rng):
    data, radio = rng.bytes(100_000), virtual_radio
    antennas = {"usrp": ("TX/RX", "TX/RX"), "lime": ("BAND2", "LNAW")}[family]
    options = "--antenna", antennas[1], "--lo-offset-hz", 3e6, "--clock-source", "external"
    receiver = radio.listen(radio.address(family, **ROUGH | NOISE), *options, link=LEARNED)
    address = radio.address(family, **DRIVEN)
    sent = radio.transmit(address, data, "--antenna", antennas[0], link=LEARNED)
    done = finished(receiver)
    assert (sent.returncode, done.returncode) == (0, 0), sent.stderr + done.stderr
    assert (radio.folder / "got").read_bytes() == data
    measured = json.loads(done.stdout)
    assert measured["evm_after_db"] < -31 < -22 < measured["evm_before_db"]
    assert measured["clock_offset_ppm"] == pytest.approx(20, abs=1)
    assert measured["overflows"] == 0
    settings = {"tx RF 915000000", "tx rate 2000000", f"tx antenna {antennas[0]}"}
    settings |= {"rx RF 918000000", "rx bandwidth 8000000", f"rx antenna {antennas[1]}"}
    assert settings | {"tx clock external"} <= set(radio.log())


@pytest.mark.parametrize(
    ("name", "bandwidth_hz", "gain_db", "antenna"),
    [
        ("hackrf", 2.5e6, 20, "TX/RX"),
        ("lime", 5e6, 20, "BAND1"),
        ("pluto", 1e6, 20, "A"),
        ("usrp", 2e6, 20.5, "TX/RX"),
    ],
)
def test_the_whole_file_reaches_the_air(name, bandwidth_hz, gain_db, antenna, virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(300_000)
    done = radio.transmit(
        radio.address(name), data, "--gain-db", 20.6, "--json", *RATES.get(name, ())
    )
    assert done.returncode == 0, done.stderr
    said, on_air, log = json.loads(done.stdout), radio.packets_on_air(), radio.log()
    assert on_air[:51] == file_packets(data)
    assert len(on_air) == said["packets"] + said["resent"]
    if name != "pluto":  # There the clock stands in for the driver, and a busy machine shows.
        assert (said["underflows"], said["resent"]) == (name == "hackrf", 0)
    assert [said[key] for key in ("bandwidth_hz", "gain_db", "antenna")] == [
        bandwidth_hz,
        gain_db,
        antenna,
    ]
    assert f"rounded the gain from 20.6 dB to {gain_db} dB" in done.stderr
    assert {f"tx bandwidth {bandwidth_hz:.0f}", f"tx gain {gain_db}"} <= set(log)
    assert not [line for line in log if "dropped" in line or "started" in line]
    assert name != "usrp" or "tx acknowledged" in log


@pytest.mark.parametrize("name", ["hackrf", "pluto"])
def test_a_radio_slower_than_its_rate_still_sends_everything(name, virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(100_000)
    done = radio.transmit(radio.address(name, speed=0.9), data, *RATES.get(name, ()))
    assert done.returncode == 0, done.stderr
    assert radio.packets_on_air()[:17] == file_packets(data)


@pytest.mark.parametrize("name", ["hackrf", "usrp"])
def test_a_packet_that_an_underflow_cuts_is_sent_again(name, virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(60_000)
    done = radio.transmit(radio.address(name, underflow_at=50_000), data, "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["underflows"] == 1 + (name == "hackrf")
    on_air, packets = radio.packets_on_air(), file_packets(data)
    assert on_air[:3] == [packets[0], packets[1], packets[3]]
    assert set(on_air) == set(packets)


def test_an_underflow_that_the_driver_does_not_report_is_found_by_the_clock(virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(100_000)
    address = radio.address("pluto", real_time=1)
    sender = radio.start_transmitting(address, data, "--json", "--sample-rate-hz", 3e5)
    flow.wait_until(lambda: radio.air.exists() and radio.air.stat().st_size > 8 * 350_000)
    sender.send_signal(signal.SIGSTOP)
    with pytest.raises(Exception, match="timed out"):
        sender.wait(0.3)
    sender.send_signal(signal.SIGCONT)
    done = finished(sender)
    assert done.returncode == 0, done.stderr
    assert "tx underflow" in radio.log()
    assert json.loads(done.stdout)["underflows"] >= 1
    assert set(radio.packets_on_air()) == set(file_packets(data))


@pytest.mark.parametrize("size", [20_000, 3_000_000], ids=["short", "long"])
def test_underflows_without_end_fail_the_command(size, virtual_radio):
    address = virtual_radio.address("soapy", underflow_at=5000, underflow_every=15000)
    done = virtual_radio.transmit(address, bytes(size))
    assert (done.returncode, done.stdout) == (1, "")
    assert "underflows, only 0 of" in last_error(done)
    # The long file, of 11 million samples, is given up early.
    assert virtual_radio.air.stat().st_size < 8 * 4e6


@pytest.mark.parametrize(
    ("name", "fault", "cause"),
    [
        ("pluto", "setup", "its stream failed to open: Unable to create buffer!"),
        ("usrp", "setup", "its stream failed to open: Unable to create buffer!"),
        ("hackrf", "activate", "its stream failed to open: activateStream gave STREAM_ERROR"),
        ("lime", "lock", "did not lock to 915000000 Hz"),
        ("usrp", "lock", "did not lock to 915000000 Hz"),
        ("lime", "stream", "Stream gave STREAM_ERROR"),
    ],
)
def test_a_radio_that_fails_ends_either_command_with_the_cause(name, fault, cause, virtual_radio):
    radio, address = virtual_radio, virtual_radio.address(name, fail=fault)
    receiver = radio.listen(address, "--timeout-s", 1000)
    for done in (radio.transmit(address, b"abc"), finished(receiver)):
        assert done.returncode == 1
        assert cause in last_error(done)
    assert (radio.air.exists(), (radio.folder / "got").exists()) == (False, False)


def test_an_external_reference_that_does_not_lock_is_named(virtual_radio):
    address = virtual_radio.address("lime", fail="reference")
    done = virtual_radio.transmit(address, b"abc", "--clock-source", "external")
    assert (done.returncode, virtual_radio.air.exists()) == (1, False)
    assert "did not lock to the external reference" in last_error(done)


@pytest.mark.parametrize("name", ["hackrf", "usrp"])
def test_a_radio_that_stalls_in_the_last_packets_is_no_success(name, virtual_radio):
    address = virtual_radio.address(name, fail="stall", fail_at=780_000)
    done = virtual_radio.transmit(address, bytes(20_000))
    assert done.returncode == 1
    assert "has taken no sample" in last_error(done)


@pytest.mark.parametrize("name", PROFILES)
def test_an_overflow_costs_one_packet_and_is_counted(name, virtual_radio, rng):
    radio = virtual_radio
    radio.put_on_air(rng.bytes(30000))
    address = radio.address(name, overflow_at=50000, **NOISE)
    done = finished(radio.listen(address, "--timeout-s", 2, "--gain-db", 20.5))
    said = json.loads(done.stdout)
    assert (done.returncode, said["missing"]) == (1, [[2, 2]])
    # Pluto's driver gives neither a report nor time stamps.
    assert said["overflows"] == (name != "pluto")
    assert said["gain_db"] == (16 if name == "hackrf" else 20)


def test_a_stream_that_fails_keeps_what_has_arrived(virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(30000)
    radio.put_on_air(data)
    address = radio.address("hackrf", fail="stream", fail_at=30000)
    done = finished(radio.listen(address, "--timeout-s", 1000))
    assert done.returncode == 1
    assert "readStream gave STREAM_ERROR" in last_error(done)
    assert (radio.folder / "got").read_bytes() == data[:5930].ljust(30000, b"\0")


@pytest.mark.parametrize(("name", "stop"), [("usrp", signal.SIGINT), ("lime", signal.SIGTERM)])
def test_an_interrupt_keeps_what_has_arrived(name, stop, virtual_radio, rng):
    radio, data = virtual_radio, rng.bytes(20000)
    np.concatenate(radio.put_on_air(data))[:30000].tofile(radio.air)
    (radio.folder / "got").write_text("old")
    receiver = radio.listen(radio.address(name), "--timeout-s", 100)
    assert "Listening\n" in iter(receiver.stderr.readline, "")
    flow.wait_until(lambda: any(path.stat().st_size for path in radio.folder.glob(".got.*")))
    with pytest.raises(Exception, match="timed out"):
        receiver.wait(0.5)
    receiver.send_signal(stop)
    assert finished(receiver).returncode == 1
    assert {path.name: path.read_bytes() for path in radio.folder.glob("*got*")} == {
        "got": b"old",
        "got.incomplete": data[:5930].ljust(20000, b"\0"),
    }
    assert "rx closed" in radio.log()


@pytest.mark.parametrize("name", ["lime", "usrp"])
def test_sigterm_stops_the_transmitter(name, virtual_radio):
    radio = virtual_radio
    sender = radio.start_transmitting(radio.address(name), bytes(20000), "--repeat", 10**6)
    flow.wait_until(lambda: radio.air.exists() and radio.air.stat().st_size > 8 * 700_000)
    sender.terminate()
    done = finished(sender)
    assert (done.returncode, done.stdout) == (128 + signal.SIGTERM, "")
    assert "tx closed" in radio.log()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("usrp", ("--gain-db", 99), "the gain is 99"),
        ("usrp", ("--frequency-hz", 2.4), "the frequency is 2.4"),
        ("usrp", ("--device-rate-hz", 1.23e6), "such as 1200000"),
        ("usrp", ("--device-rate-hz", 1e6), "band of 1.00391e+06 Hz does not fit"),
        ("hackrf", ("--device-rate-hz", 1.5e6), "such as 1000000 or 2000000"),
        ("hackrf", ("--lo-offset-hz", 3e6), "no digital mixer"),
        ("hackrf", ("--clock-source", "external"), "the device has no choice"),
        ("lime", ("--antenna", "TX/RX"), "one of 'NONE', 'BAND1', 'BAND2'"),
        ("lime", ("--lo-offset-hz", 3e7), "the frequency is 915000000"),
        ("pluto", ("--frequency-hz", 5e7), "from 70000000 to 6000000000"),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else value[:6],
)
def test_a_setting_that_the_radio_lacks_sends_nothing(name, options, message, virtual_radio):
    done = virtual_radio.transmit(virtual_radio.address(name), b"abc", *options)
    assert (done.returncode, virtual_radio.air.exists()) == (2, False)
    assert message in last_error(done)


@pytest.mark.parametrize("given", [TUNED, ("--gain-db", 0)], ids=["frequency", "gain"])
def test_frequency_and_gain_have_no_defaults(given, virtual_radio):
    address = virtual_radio.address("soapy")
    done = virtual_radio.run(
        "declip", "transmit", CLIPPED, "--link", CLIPPED, "--radio", address, *given
    )
    assert (done.returncode, list(virtual_radio.folder.glob("air*"))) == (2, [])
    assert "needs --frequency-hz and --gain-db" in done.stderr


def test_a_radio_that_is_not_there_is_named(virtual_radio):
    done = virtual_radio.transmit("driver=absent", b"abc")
    assert done.returncode == 2
    assert "the radio 'driver=absent'" in last_error(done)


def calibrate(radio, address):
    pair = [radio.folder / f"{name}.sigmf-meta" for name in "ab"]
    command = "declip", "calibrate", "--link", LEARNED, "--sent", pair[0], "--received", pair[1]
    done = radio.run(*command, "--radio", address, *TUNED, "--gain-db", 20.6, "--samples", 40000)
    return done, pair


# The first recording is of samples 500,000 to 580,000, so each of these gaps spoils it.
@pytest.mark.parametrize(
    ("name", "gap", "said"),
    [
        ("lime", {"underflow_at": 550_000}, "1 underflow\n"),
        ("pluto", {"overflow_at": 559_000}, "gain 20 dB"),
        ("usrp", {"overflow_at": 540_000}, "1 overflow\n"),
    ],
    ids=["lime", "pluto", "usrp"],
)
def test_a_calibration_gives_a_model_that_the_link_can_use(name, gap, said, virtual_radio, rng):
    radio, model = virtual_radio, virtual_radio.folder / "pa.json"
    done, pair = calibrate(radio, radio.address(name, noise=3e-4, **DRIVEN | gap))
    assert done.returncode == 0, done.stderr
    assert said in done.stdout
    assert report("fit", *pair, "--out", model)["nmse_db"] < -40

    link, sent = air.example_link("learned_amplifier"), [rng.bytes(5000) for _ in range(3)]
    samples = air.rough_air(rng, link, air.rapp(air.bursts(link, sent), 0, power=0.36**2))
    assert air.delivered(link.replace(amplifier=declip.load_amplifier(model)), samples) == sent


@pytest.mark.parametrize(
    ("name", "settings", "status", "cause"),
    [
        ("hackrf", {}, 2, "is half duplex"),
        ("lime", {"fail": "stream", "fail_at": 100_000}, 1, "STREAM_ERROR"),
        ("lime", {"path_gain": 0, "dc": 0.01}, 1, "check the cable"),
    ],
    ids=["half-duplex", "broken-stream", "no-cable"],
)
def test_a_calibration_that_fails_writes_nothing(name, settings, status, cause, virtual_radio):
    done, _ = calibrate(virtual_radio, virtual_radio.address(name, **settings))
    assert (done.returncode, list(virtual_radio.folder.glob("*sigmf*"))) == (status, [])
    assert cause in last_error(done)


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
