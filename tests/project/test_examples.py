# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles each GRC example, runs it without a display, and checks what its plots receive."""

import os
import re
import select
import socket
import subprocess
import sys

import numpy as np
import psutil
import pytest
import yaml
from gnuradio import declip
from scipy import signal

from support import air, flow
from support.components import need
from support.paths import ROOT
from support.radio import ISOLATED, PROFILES, RADIOS
from support.signals import error_db


def grcc(path, folder):
    need("grc", "qtgui")
    command = [ROOT / "run", "grcc", "-o", folder, path]
    # The tests of one process share GRC's cache of the block files, which takes seconds to make.
    environment = os.environ | {"HOME": str(folder.parent)}
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.fixture
def run(tmp_path):
    def run(name, *settings, radio=None):
        script, picture = tmp_path / f"{name}.py", tmp_path / f"{name}.png"
        if not script.exists():
            compiled = grcc(ROOT / f"examples/{name}.grc", tmp_path)
            assert compiled.returncode == 0, compiled.stdout + compiled.stderr
        command = [
            sys.executable,
            ROOT / "tests/support/run_example.py",
            script,
            picture,
            *settings,
        ]
        subprocess.run(
            [*ISOLATED, *command] if radio else command,
            env=(radio.environment if radio else os.environ)
            | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "PYTHONFAULTHANDLER": "1"},
            check=True,
            timeout=120,
        )
        return np.load(picture.with_suffix(".npz"))

    return run


def evm_db(points, order=64):
    half, unit = np.sqrt(order) / 2, np.sqrt(2 * (order - 1) / 3)
    levels = np.clip(np.floor(points.view(float) * unit / 2), -half, half - 1)
    return error_db(points, ((2 * levels + 1) / unit).view(complex))


def test_every_example_has_a_test():
    assert {f"test_{path.stem}" for path in ROOT.glob("examples/*.grc")} <= set(globals())


def test_clipped_link(run):
    plots = run("clipped_link", "ibo_db=3.0", "snr_db=40.0")
    assert evm_db(plots["plain_plot.0"]) > -22
    assert evm_db(plots["cancelled_plot.0"]) == pytest.approx(-39.3, abs=0.5)


def test_amplifier_link(run):
    plots = run("amplifier_link")
    plain, dar, cnc = (evm_db(plots[f"{name}_plot.0"]) for name in ("plain", "dar", "cnc"))
    assert cnc < -32 < dar < plain - 1


def test_clip_and_filter(run):
    plots = run("clip_and_filter", "rounds=6")
    assert plots["histogram.0"].max() > 2.8
    assert plots["histogram.1"].max() < 1.1 * 10 ** (4 / 20)
    assert evm_db(plots["cnc_plot.0"]) < -60


def test_amplifier_models(run):
    plots = run("amplifier_models")
    leakage_db = []
    for port in range(6):
        cycles, density = signal.welch(plots[f"spectrum.{port}"], return_onesided=False)
        adjacent, inside = abs(abs(cycles) - 0.2) < 0.04, abs(cycles) < 0.1
        leakage_db.append(10 * np.log10(density[adjacent].mean() / density[inside].mean()))
    assert min(leakage_db[1:]) > leakage_db[0] + 1


def test_link_meters(run):
    plots = run("link_meters")
    papr_db, aclr_db, sdr_db, evm_db = (plots[f"readings.{port}"][-1] for port in range(4))
    assert papr_db == pytest.approx(4 - 10 * np.log10(declip.theory.output_power(4)), abs=0.1)
    assert 25 < aclr_db < 35
    assert sdr_db == pytest.approx(declip.theory.sdr_db(4, 4), abs=0.5)
    assert -30 < evm_db < -10
    bound = declip.theory.fd_bound(64, 4, 35, "rayleigh", metric="ber")
    assert plots["error_rate.0"][-1] == pytest.approx(bound, rel=0.7)
    assert plots["ccdf_plot.0"][-41] == pytest.approx(-np.log10(np.e), abs=0.02)


def test_massive_mimo(run):
    plots = run("massive_mimo", "azimuth_deg=60", "ibo_db=2.0")
    plain, cnc, mcnc = (evm_db(plots[f"{name}_plot.0"]) for name in ("plain", "cnc", "mcnc"))
    assert mcnc < cnc - 3 < plain - 6


def test_two_users(run):
    plots = run("two_users")
    assert evm_db(plots["joint_plot.0"]) < -80 < -25 < evm_db(plots["plain_plot.0"])


def test_array_transmitter(run):
    plots = run("array_transmitter")
    first, second = plots["antennas.0"], plots["antennas.1"]
    assert np.mean(np.abs(first) ** 2) == pytest.approx(
        0.1 * declip.theory.in_band_power(3), rel=0.03
    )
    assert np.abs(second).max() < 0.7


def test_oam_link(run):
    plots = run("oam_link", "esn0_db=30", "tilt_deg=0.05")
    conventional, unfolded = (plots[f"rates.{port}"][-5:].mean() for port in range(2))
    assert conventional > 5e-3
    assert unfolded < 2e-4


def test_oam_index_modulation(run):
    plots = run("oam_index_modulation", "snr_db=32", "gamma=1.0")
    plain, cancelled = (plots[f"rates.{port}"][-5:].mean() for port in range(2))
    assert cancelled < plain / 2


def test_oam_antennas(run):
    plots = run("oam_antennas", "gamma=1.5", "tilt_deg=1.0")
    assert evm_db(plots["symbols.0"], 16) < -22
    cycles, density = signal.welch(plots["spectrum.0"], return_onesided=False)
    assert density[abs(cycles) > 0.2].max() < 1e-4 * density.max()


def test_expectation_propagation(run):
    plots = run("expectation_propagation", "ebn0_db=13.5")
    cnc, ep = (plots[f"rates.{port}"][-5:].mean() for port in range(2))
    assert ep < declip.theory.qam_ber(64, 13.5 + 10 * np.log10(6)) < cnc / 4


def test_higher_order_combining(run):
    plots = run("higher_order_combining", "ebn0_db=45")
    # The stretch that is plotted depends on when the example stops, and moves these by 0.1 dB.
    for name, mean_db in (("lc", -24.08), ("hoc", -24.0)):
        assert evm_db(plots[f"{name}_plot.0"]) == pytest.approx(mean_db, abs=0.2)


def test_coded_link(run):
    plots = run("coded_link", "ebn0_db=8.75")
    assert plots["rates.0"][-5:].mean() > 0.02
    assert plots["rates.1"][-5:].mean() == 0


def test_ldpc_fec_api(run):
    plots = run("ldpc_fec_api")
    assert evm_db(plots["plot.0"]) > -21
    assert plots["rates.0"][-10:].max() == 0


def test_modem_loopback(run):
    plots = run("modem_loopback", "snr_db=40")
    assert evm_db(plots["after.0"]) < -35 < -23 < evm_db(plots["before.0"])
    assert plots["ccdf_plot.0"][-1] < -5


def test_udp_loopback(tmp_path, rng):
    compiled = grcc(ROOT / "examples/udp_loopback.grc", tmp_path)
    assert compiled.returncode == 0, compiled.stdout + compiled.stderr
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, tmp_path / "udp_loopback.py", "--port", str(port)]

    def answers():
        client.sendto(b"?", ("127.0.0.1", port))
        return select.select([client], [], [], 0.1)[0]

    with subprocess.Popen(command) as modem, socket.socket(type=socket.SOCK_DGRAM) as client:
        try:
            client.bind(("127.0.0.1", 0))
            client.settimeout(30)
            flow.wait_until(answers)
            bound = [each.laddr for each in psutil.net_connections() if each.pid == modem.pid]
            assert bound == [("127.0.0.1", port)]
            replies = (data for data in iter(lambda: client.recv(65536), None) if data != b"?")
            # A lone datagram comes back with nothing to push it, and then a rush of them does.
            for sizes in ([5], [64] * 100 + [1400, 20_000]):
                sent = [rng.bytes(size) for size in sizes]
                for datagram in sent:
                    client.sendto(datagram, ("127.0.0.1", port))
                assert [next(replies) for _ in sent] == sent
        finally:
            modem.kill()


def test_stock_ofdm(run, monkeypatch):
    monkeypatch.setenv("MAY_STARVE", "stock_plot")
    plots = run("stock_ofdm", "ibo_db=1.0")
    assert set(np.diff(plots["ours_plot.0"]) % 98) == {1}
    assert len(plots["stock_plot.0"]) < len(plots["ours_plot.0"]) / 2


def test_stock_receiver(run):
    plots = run("stock_receiver", "ibo_db=3.0")
    assert evm_db(plots["after.0"]) < -30 < -20 < evm_db(plots["before.0"])


def test_dvbt(run):
    """Both plots are of gr-dtv's own demodulator, which has found the frames by their TPS."""
    plots = run("dvbt", "ibo_db=3.5")
    assert evm_db(plots["after.0"]) < -30 < -21 < evm_db(plots["before.0"])


def on_radio(run, radio, name, profile="uhd"):
    """Gives the example a frequency and a gain, and for SoapySDR no more than the driver."""
    given = {"frequency_hz": 9e8, "gain_db": 5}
    if name.startswith("soapy"):
        given["driver"] = RADIOS[profile][1]
    else:
        given["address"] = radio.address(profile)
    return run(name, *(f"--{key}={value!r}" for key, value in given.items()), radio=radio)


def assert_transmits(run, radio, name, profiles, *options):
    for profile in profiles:
        on_radio(run, radio, name, profile)
        packets = radio.packets_on_air()
        assert len(set(packets)) == len(packets) > 30, profile
        radio.air.unlink()
    # With its defaults it must not.
    done = radio.run(sys.executable, radio.folder / f"{name}.py", *options)
    assert (done.returncode, radio.air.exists()) == (1, False)
    assert "Set frequency_hz and gain_db" in done.stderr


def assert_receives(run, radio, name, profiles, rng):
    link = air.example_link()
    sent = air.bursts(link, [rng.bytes(5948) for _ in range(60)])
    air.through_air(rng, link, sent, 48, spacings=1.5).tofile(radio.air)
    for profile in profiles:
        plots = on_radio(run, radio, name, profile)
        assert evm_db(plots["after.0"]) < -35 < -23 < evm_db(plots["before.0"]), profile


def test_usrp_transmitter(run, virtual_radio):
    address = virtual_radio.address("uhd")
    assert_transmits(run, virtual_radio, "usrp_transmitter", ["uhd"], "--address", address)


def test_soapy_transmitter(run, virtual_radio):
    assert_transmits(run, virtual_radio, "soapy_transmitter", PROFILES, "--driver", "virtual")
    assert not [line for line in virtual_radio.log() if "dropped" in line or "started" in line]


def test_usrp_receiver(run, virtual_radio, rng):
    assert_receives(run, virtual_radio, "usrp_receiver", ["usrp"], rng)


def test_soapy_receiver(run, virtual_radio, rng):
    assert_receives(run, virtual_radio, "soapy_receiver", PROFILES, rng)


def test_usrp_array(run, virtual_radio):
    on_radio(run, virtual_radio, "usrp_array")
    first, second = (virtual_radio.sent(channel)[:100_000] for channel in range(2))
    # At 30 degrees, half a wavelength is a quarter of a turn.
    turn = np.vdot(first, second) / np.vdot(first, first)
    assert (abs(turn), abs(np.angle(turn))) == pytest.approx((1, np.pi / 2), abs=0.03)


def edited_example(folder, name, block, state="enabled", **parameters):
    graph = yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())
    (found,) = (entry for entry in graph["blocks"] if entry["name"] == block)
    found["parameters"] |= parameters
    found["states"]["state"] = state
    (folder / "edited.grc").write_text(yaml.safe_dump(graph))
    return folder / "edited.grc"


@pytest.mark.parametrize("path", sorted(ROOT.glob("grc/*.yml")), ids=lambda path: path.stem)
def test_no_callback_has_a_keyword_that_grc_could_take_for_a_variable(path):
    callbacks = yaml.safe_load(path.read_text())["templates"].get("callbacks", [])
    assert not [call for call in callbacks if re.search(r"[(,]\s*\w+=", call)]


def test_a_model_file_is_a_variable(tmp_path):
    model = str(tmp_path / "model.json")
    declip.save_amplifier(declip.rapp(1, 2), model)
    compiled = grcc(edited_example(tmp_path, "amplifier_models", "fitted", path=model), tmp_path)
    assert compiled.returncode == 0, compiled.stdout
    assert f"declip.load_amplifier({model!r})" in (tmp_path / "amplifier_models.py").read_text()


@pytest.mark.parametrize(
    ("block", "parameters"), [("cnc", {"iterations": "-1"}), ("modulator", {"cp_len": "2000"})]
)
def test_a_wrong_parameter_stops_the_compiler(block, parameters, tmp_path):
    compiled = grcc(edited_example(tmp_path, "amplifier_link", block, **parameters), tmp_path)
    assert compiled.returncode != 0
    assert f'Assertion "0 <= {next(iter(parameters))}' in compiled.stdout + compiled.stderr
