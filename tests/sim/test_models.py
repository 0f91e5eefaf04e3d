# SPDX-License-Identifier: GPL-3.0-or-later
"""Fitted and user-made amplifier models in scenarios: their back-off and their calibration."""

import warnings

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import sim
from gnuradio.declip.cli import main

from support import reference
from support.scenarios import LINKS, OFDM
from support.signals import noise

# Each is a limiter at an amplitude of 0.5, with a gain of 4, whose captures had a power of 0.01.
LIMITERS = {
    "table": declip.table_amplifier([0, 0.5, 1], [0, 2, 2], [], 0.01),
    "polynomial": declip.polynomial_amplifier([4], 0.01, 0.5),
    "gmp": declip.memory_polynomial([(1, 1, 0)], [4], 0.01, 0.5),
}
PLUGIN = """import numpy as np
AMPLIFIERS = {"mine": lambda x: x / np.maximum(1, abs(x) / 1.3)}
"""
SCENARIO = """
waveform = { fft_len = 128, carriers = 64, constellation = "16qam" }
amplifier = { %s }
receivers = [{ method = "cnc", iterations = [0, 2] }]
sweep = { ibo_db = [2, 12] }
stop = { bits = 2e4 }
"""


@pytest.mark.filterwarnings("ignore:.*beyond its calibration")
@pytest.mark.parametrize("name", LIMITERS)
def test_the_back_off_of_a_fitted_limiter_is_that_of_theory(name, tmp_path):
    declip.save_amplifier(LIMITERS[name], tmp_path / "model.json")
    changes = {
        "waveform": {"fft_len": 4096, "carriers": 1024, "constellation": "64qam"},
        "amplifier": {"file": str(tmp_path / "model.json")},
        "channel": {},
        "sweep": {"ibo_db": [0, 4]},
        "stop": {"bits": 2_000_000},
    }
    results = sim.simulate(OFDM | changes).where(iterations=0)
    assert -results["evm_db"] == pytest.approx(declip.theory.sdr_db([0, 4], 4), abs=0.15)
    if name == "table":
        assert "beyond_calibration" not in results
    else:
        # The power of a Gaussian signal exceeds x times its mean with the probability exp(-x).
        assert results["beyond_calibration"] == pytest.approx(np.exp([-1, -(10**0.4)]), rel=0.02)


@pytest.mark.parametrize("link", LINKS)
def test_a_function_gives_the_counts_of_its_closed_form_at_any_back_off(link):
    settings = LINKS[link] | {"sweep": {"ibo_db": [0, 2]}}
    exact = sim.simulate(settings | {"amplifier": {"model": "rapp", "smoothness": 3}})
    own = sim.simulate(settings | {"amplifier": lambda x: reference.amplify(declip.rapp(7, 3), x)})
    assert exact["bit_errors"].max() > 30
    # In a code word that fails, rounding changes many bits, so a coded link's blocks are compared.
    assert own["symbol_errors"] == pytest.approx(exact["symbol_errors"], rel=0.01, abs=1)


def test_an_empty_dictionary_of_plug_ins_changes_nothing():
    assert sim.simulate(OFDM, plugins={}) == sim.simulate(OFDM)


def test_a_polynomial_without_a_limit_saturates_at_its_first_peak():
    """x - x^3 / 12 peaks at x = 2 with an output of 4 / 3, which is 2.5 dB."""
    cubic = {"model": "polynomial", "coefficients": [1, 0, -1 / 12]}
    at_back_off, at_power = (
        sim.simulate(OFDM | {"amplifier": cubic | drive})["evm_db"]
        for drive in ({"ibo_db": 6}, {"input_power": 16 / 9 / 10**0.6})
    )
    assert at_back_off == pytest.approx(at_power, abs=0.005)
    with pytest.raises(ValueError, match=r"amplifier\.ibo_db needs a model that saturates"):
        sim.Scenario(OFDM | {"amplifier": cubic | {"coefficients": [1, 0.1], "ibo_db": 3}})


def test_a_fitted_closed_form_keeps_the_reach_of_its_captures(tmp_path, rng):
    sent = reference.limit(noise(rng, 8000, 0.01), 0.2).astype(np.complex64)
    sent.tofile(tmp_path / "sent.cf32")
    declip.rapp(8, 2, 0.01)(sent).tofile(tmp_path / "received.cf32")
    captures = [str(tmp_path / f"{name}.cf32") for name in ("sent", "received")]
    assert main(["fit", *captures, "--model", "rapp", "--out", str(tmp_path / "pa.json")]) == 0

    settings = OFDM | {"amplifier": {"file": str(tmp_path / "pa.json")}}
    with pytest.warns(UserWarning, match=r"calibration at 1 of 2 points: 2\d% .* at gamma = 1.585"):
        results = sim.simulate(settings | {"sweep": {"gamma": [1.585, 5]}}).where(iterations=0)
    # The captures end 6.02 dB above their power, which is 1.98 dB below saturation.
    assert results["beyond_calibration"] == pytest.approx([np.exp(-(10**0.202)), 0], abs=0.005)


def test_a_clipper_keeps_the_signal_within_the_calibration():
    settings = OFDM | {"amplifier": {"model": LIMITERS["gmp"], "ibo_db": 6}}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = sim.simulate(settings | {"clipping": {"ibo_db": 2, "rounds": 3}})
    assert results["beyond_calibration"].max() < 1e-4
    with pytest.warns(UserWarning, match="the receivers' model is driven beyond"):
        results = sim.simulate(OFDM | {"receiver_amplifier": settings["amplifier"]})
    assert results["receiver_beyond_calibration"] == pytest.approx(np.exp(-(10**0.6)), rel=0.1)


def test_the_command_warns_and_stores_the_share(tmp_path, capsys):
    declip.save_amplifier(LIMITERS["polynomial"], tmp_path / "pa.json")
    (tmp_path / "s.toml").write_text(SCENARIO % 'file = "pa.json"')
    assert main(["simulate", str(tmp_path / "s.toml"), "--out", str(tmp_path / "out")]) == 0
    assert "declip simulate: warning: the amplifier's model is driven" in capsys.readouterr().err
    shares = sim.load_results(tmp_path / "out")["beyond_calibration"]
    assert shares == pytest.approx([0.205, 0.205, 0, 0], abs=0.005)


def test_a_plug_in_supplies_a_model_that_workers_take_and_a_change_stops_a_resume(tmp_path):
    scenario, plugin = tmp_path / "s.toml", tmp_path / "mine.py"
    scenario.write_text(SCENARIO % 'model = "soft-limiter"')
    plugin.write_text(PLUGIN)
    expected = sim.simulate(scenario)
    with pytest.raises(ValueError, match=r'no amplifier of .* is used; write model = "mine"'):
        sim.simulate(scenario, plugins=plugin)

    scenario.write_text(SCENARIO % 'model = "mine"')
    results = sim.simulate(scenario, tmp_path / "out", plugins=plugin, workers=2)
    assert results["bit_errors"] == pytest.approx(expected["bit_errors"], abs=1)
    plugin.write_text(PLUGIN.replace("1.3", "1.4"))
    with pytest.raises(ValueError, match="another scenario, which differs in models"):
        sim.simulate(scenario, tmp_path / "out", plugins=plugin)
    plugin.write_text(PLUGIN.replace("1.3", "level"))
    with pytest.raises(ValueError, match=r"AMPLIFIERS\['mine'\].*NameError.*mine\.py, line 2"):
        sim.simulate(scenario, plugins=plugin)
