# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver whose model is not the transmitter's, and a clipper before the amplifier."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import sim

from support import reference
from support.paths import ROOT
from support.scenarios import LINKS, OFDM
from support.signals import AMPLIFIERS, error_db

RAPP = {"model": "rapp", "ibo_db": 3, "smoothness": 2}
GMP = AMPLIFIERS["gmp"]
pytestmark = pytest.mark.filterwarnings("ignore:.*beyond its calibration")


def seen_by_a_plugin(settings):
    """The results, and the arguments of each call of a plug-in."""
    calls = []
    results = sim.simulate(
        settings, plugins={"spy": lambda *given: calls.append(given) or given[0]}
    )
    return results, calls


@pytest.mark.parametrize("link", LINKS)
def test_a_wrong_back_off_spoils_the_cancellation_on_every_link(link):
    matched = sim.simulate(LINKS[link])
    results = sim.simulate(LINKS[link] | {"sweep": {"ibo_offset_db": [0, 20]}})
    assert np.array_equal(results.where(ibo_offset_db=0)["bit_errors"], matched["bit_errors"])
    # A model that never clips has nothing to cancel, and pilots have absorbed the Bussgang gain.
    wrong = results.where(ibo_offset_db=20, iterations=3)["bit_errors"]
    assert np.all(wrong > 1.3 * matched.where(iterations=3)["bit_errors"])
    plain = matched.where(iterations=0)["bit_errors"]
    assert wrong[0] == pytest.approx(plain[0], rel=0.2)


@pytest.mark.parametrize("link", LINKS)
def test_a_wrong_linear_gain_matters_only_if_the_receiver_relies_on_it(link):
    settings = LINKS[link] | {"receiver_amplifier": {"gain": [0, 2]}}
    results = sim.simulate(settings | {"sweep": {"bussgang_gain": ["known", "modelled"]}})
    matched = sim.simulate(LINKS[link])["bit_errors"]
    known = results.where(bussgang_gain="known")["bit_errors"]
    assert known == pytest.approx(matched, rel=0.1, abs=5)
    assert results.where(bussgang_gain="modelled")["ber"].min() > 0.2


def test_the_errors_are_those_of_the_reference_with_the_wrong_model():
    wrong = {"model": "soft-limiter", "ibo_db": 5, "bussgang_gain": "modelled"}

    def cnc(received, link):
        return reference.Link(link.grid, declip.soft_limiter(5)).cnc(
            received, link.constellation, 3
        )

    settings = OFDM | {"amplifier": RAPP, "receiver_amplifier": wrong}
    _, built_in, expected = sim.simulate(settings, plugins={"reference": cnc})["evm_db"]
    assert built_in == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("receiver", "expected"),
    [
        ({"smoothness": 5}, declip.rapp(6, 5)),
        ({"gamma": 1}, declip.rapp(0, 2)),
        ({"ibo_offset_db": -2}, declip.rapp(4, 2)),
        ({"model": "soft-limiter"}, declip.soft_limiter(6)),
        ({"model": declip.soft_limiter(9)}, declip.soft_limiter(9)),
        ({"model": declip.soft_limiter(9), "ibo_offset_db": 1}, declip.soft_limiter(7)),
        ({"model": "linear"}, declip.polynomial_amplifier([1])),
    ],
)
def test_a_plug_in_is_given_the_receivers_model(receiver, expected):
    settings = OFDM | {"amplifier": RAPP, "receiver_amplifier": receiver, "sweep": {"ibo_db": [6]}}
    assert repr(seen_by_a_plugin(settings)[1][0][1].amplifier) == repr(expected)


def test_the_receivers_models_can_be_swept_by_name_and_a_files_back_off_by_an_offset(tmp_path):
    declip.save_amplifier(declip.rapp(9, 2), tmp_path / "pa.json")
    file, settings = {"file": str(tmp_path / "pa.json")}, OFDM | {"amplifier": RAPP}
    matched = sim.simulate(settings)["evm_db"][1]
    swept = {"models": {"stale": file, "right": RAPP}}
    swept["sweep"] = {"receiver_amplifier.model": ["right", "stale"]}
    right, stale = sim.simulate(settings | swept).where(iterations=3)["evm_db"]
    assert right == matched < stale - 0.5
    followed = {"receiver_amplifier": file, "sweep": {"ibo_offset_db": [0]}}
    assert sim.simulate(settings | followed)["evm_db"][1] == matched


def test_unfolded_cnc_keeps_its_limiter_behind_another_amplifier():
    ring = {"waveform": {"modes": 8, "constellation": "256qam"}, "channel": {"esn0_db": 40}}
    ring["receivers"] = [{"method": "unfolded", "model": "uca8-256qam-g1.5-l16"}]
    ring["amplifier"] = {"model": "rapp", "gamma": 1.5}
    ring["receiver_amplifier"] = {"model": "soft-limiter"}
    soft, sharp = sim.simulate(LINKS["oam"] | ring | {"sweep": {"smoothness": [2, 200]}})["ber"]
    assert sharp < soft / 10


def test_the_link_sends_what_the_reference_does_behind_a_clipper():
    chain = {"amplifier": GMP, "clipping": {"ibo_db": 4, "rounds": 2}, "channel": {}}
    waveform = {"waveform": OFDM["waveform"] | {"constellation": "qpsk"}}
    results, ((received, link), *_) = seen_by_a_plugin(OFDM | chain | waveform)
    model = reference.Link(link.grid, GMP)
    sent = model.decide(received / link.bussgang_gains, link.constellation)
    clipped = reference.Link(link.grid, declip.soft_limiter(4), rounds=2).distort(sent)
    assert error_db(received, model.distort(clipped)) < -110
    assert error_db(link.distort(sent), received) < -110
    before, after = results.where(receiver="cnc")["evm_db"]
    assert after < -100 < -25 < before


@pytest.mark.parametrize("link", ["coded-ofdm", "oam"])
def test_cnc_cancels_a_clipper_and_an_amplifier_on_other_links(link):
    chain = {"amplifier": {"model": GMP, "ibo_db": 5}, "clipping": {"ibo_db": 1}}
    before, after = sim.simulate(LINKS[link] | chain | {"receivers": OFDM["receivers"]})["ber"]
    assert after < before / 1.5


def test_a_clipper_alone_is_a_soft_limiter():
    clipper = {"amplifier": {}, "clipping": OFDM["amplifier"]}
    assert sim.simulate(LINKS["ofdm"] | clipper) == sim.simulate(LINKS["ofdm"])


@pytest.mark.parametrize(
    ("link", "change", "message"),
    [
        ("ofdm", {"clipping": {"ibo_db": 3}}, "a clipper and an amplifier after it"),
        ("ofdm", {"clipping": {"ibo_db": 3}, "sweep": {"ibo_db": [1]}}, "ambiguous"),
        ("ofdm", {"clipping": {"rounds": 3}}, "'clipping.ibo_db' is missing"),
        ("mimo", {"clipping": {"ibo_db": 3}}, "no clipper before it"),
        ("coded-ofdm", {"clipping": {"ibo_db": 3}, "receivers": [{"method": "coded"}]}, 'use "cnc'),
        ("ofdm", {"receiver_amplifier": {"ibo_db": 3, "ibo_offset_db": 1}}, "give one"),
        ("ofdm", {"amplifier": {}, "receiver_amplifier": {"ibo_offset_db": 1}}, "is linear"),
        ("ofdm", {"receiver_amplifier": {"model": "rapp"}}, "receiver_amplifier.smoothness"),
        ("ofdm", {"models": {"Rapp": RAPP}}, "the name of a built-in model"),
    ],
)
def test_what_cannot_be_simulated_is_refused_before_the_run(link, change, message):
    with pytest.raises(ValueError, match=message):
        sim.Scenario(LINKS[link] | change)


def test_the_example_is_best_near_the_true_back_off():
    settings = sim.load_scenario(ROOT / "examples/scenarios/mismatch.toml").settings
    results = sim.simulate(settings | {"stop": {"bits": 100_000}})
    curve = results.where(case="Rapp model", receiver="cnc")
    assert abs(curve["ibo_offset_db"][curve["ber"].argmin()]) <= 0.5
    assert curve["ber"].min() < results.where(receiver="none")["ber"].min() / 10
