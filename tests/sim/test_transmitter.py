# SPDX-License-Identifier: GPL-3.0-or-later
"""ACLR, PAPR and output back-off beside the error rates."""

import itertools

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import sim
from gnuradio.declip.sim._links import LINKS
from gnuradio.declip.sim._transmitter import Transmitter

from support import reference

PLAIN = {
    "waveform": {"fft_len": 1024, "carriers": 256, "constellation": "16qam"},
    "amplifier": {"ibo_db": 3},
    "channel": {"snr_db": 15},
    "receivers": [{"method": "none"}],
    "stop": {"bits": 10_000},
}
ALL = {"measure": ["obo_db", "aclr_db", "papr_db"]}
RING = {"link": "oam", "waveform": {"modes": 8, "constellation": "qpsk", "oversampling": 1}}
MEMORY = {
    "model": "gmp",
    "terms": [[0, 0, 0], [2, 2, 0], [-1, 1, 2]],
    "coefficients": [[1, 0], [0.2, 0.1], [-0.05, 0]],
    "input_power": 0.5,
}


def test_a_limiters_measures_agree_with_theory_and_change_no_other_column():
    sweep = {"sweep": {"ibo_db": [3, 30], "snr_db": [12, 15]}}
    plain, results = sim.simulate(PLAIN | sweep), sim.simulate(PLAIN | sweep | ALL)
    assert sim.Results({name: results[name] for name in plain}) == plain
    assert set(results) - set(plain) == set(ALL["measure"])
    # A limiter passes 1 - exp(-IBO) of the power of a Gaussian signal.
    ibo = 10 ** (results["ibo_db"] / 10)
    assert results["obo_db"] == pytest.approx(10 * np.log10(ibo / (1 - np.exp(-ibo))), abs=0.02)
    # Without clipping the power is exponential, and exceeds x times its mean with exp(-x).
    assert results["papr_db"][2] == pytest.approx(10 * np.log10(np.log(1e4)), abs=0.2)
    assert results["obo_db"][0] + 0.5 < results["papr_db"][0] < 7
    assert results["aclr_db"][2] > 120

    # The meter reads one long symbol, which has no steps to widen its spectrum.
    spectrum = np.zeros(1 << 17, complex)
    spectrum[: 1 << 15] = np.exp(2j * np.pi * np.random.default_rng(1).random(1 << 15))
    samples = np.fft.ifft(np.roll(spectrum, -(1 << 14)), norm="ortho") * 2
    expected = declip.meters.aclr_db(declip.soft_limiter(3)(samples), 4, 1)
    assert results["aclr_db"][0] == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize(
    "chain",
    [
        {"amplifier": {"ibo_db": 1, "rounds": 3, "model_fft_len": 200}},
        {"amplifier": MEMORY},
        {"amplifier": MEMORY | {"ibo_db": 9}, "clipping": {"ibo_db": 2, "rounds": 2}},
    ],
    ids=["rounds", "memory", "clipper"],
)
def test_the_measured_signal_is_the_one_that_the_link_sends(chain):
    pilots = {"pilot_carriers": [-9, 5], "pilot_symbols": [2, -3]}
    waveform = {"fft_len": 128, "carriers": 32, "constellation": "16qam"} | pilots
    transmitter = Transmitter(LINKS["ofdm"]({"waveform": waveform} | chain))
    link, found = transmitter._link, transmitter._spectra[:, transmitter._carriers]
    rng = np.random.default_rng(0)
    expected = link.transmit(rng, link.draw_symbols(rng, len(found))).distorted
    assert declip.meters.sdr_db(found, expected) > 80


@pytest.mark.parametrize(
    ("amplifier", "peak"),
    [
        ({"model": "rapp", "ibo_db": 40, "smoothness": 2, "gain": 3}, 1e4),
        ({"model": "rapp", "ibo_db": 40, "smoothness": 30}, 1e4),
        ({"model": "polynomial", "coefficients": [1], "max_amplitude": 10}, 100),
        ({"model": "saleh", "ibo_db": 40}, 1e4 / 4),
        (
            {"model": declip.function_amplifier(lambda x: x - x * abs(x) ** 2 / 100), "ibo_db": 35},
            10**3.5,
        ),
    ],
)
def test_far_from_saturation_the_output_back_off_is_that_of_the_input(amplifier, peak):
    results = sim.simulate(PLAIN | {"amplifier": amplifier, "measure": "obo_db"})
    assert results["obo_db"] == pytest.approx(10 * np.log10(peak), abs=0.02)


@pytest.mark.parametrize("link", ["mimo", "coded-mimo"])
def test_an_array_whose_antennas_are_driven_alike_measures_as_one_antenna(link):
    array = {"link": link, "array": {"antennas": 4, "precoder": "phase-only"}}
    if link == "coded-mimo":
        array["code"] = {"info_bits": 500, "coded_bits": 1024}
    one, many = sim.simulate(PLAIN | ALL), sim.simulate(PLAIN | ALL | array)
    for name in ALL["measure"]:
        assert many[name] == pytest.approx(one[name], abs=0.15)


def test_a_rings_measures_are_those_of_all_of_its_vectors():
    """Four modes of QPSK have 256 vectors, whose highest sample is common enough to be the PAPR."""
    ring = {"waveform": {"modes": 4, "constellation": "qpsk", "oversampling": 2}, "channel": {}}
    results = sim.simulate(PLAIN | RING | ring | {"measure": ["papr_db", "obo_db"]})
    vectors = np.array(list(itertools.product(declip.qam(4).points(), repeat=4)))
    clipped = reference.limit(np.fft.ifft(vectors, 8) * 4, 10 ** (3 / 20))
    powers = np.abs(np.fft.ifft(np.fft.fft(clipped)[:, :4])) ** 2
    assert results["papr_db"] == pytest.approx(
        10 * np.log10(powers.max() / powers.mean()), abs=0.02
    )
    assert results["obo_db"] == pytest.approx(
        3 - 10 * np.log10(np.mean(abs(clipped) ** 2)), abs=0.02
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sweep": {"fft_len": [1024, 512]}}, "model_fft_len to at least 7"),
        ({"amplifier": {}}, "needs an amplifier that saturates"),
        (
            {"amplifier": {"model": "polynomial", "coefficients": [1, 0.1]}},
            "needs an amplifier that saturates",
        ),
        (RING | {"channel": {}}, "aclr_db has no meaning for OAM"),
        ({"measure": ["acpr"]}, "one of 'aclr_db'"),
    ],
)
def test_a_measure_that_cannot_be_taken_is_refused_before_the_run(change, message):
    with pytest.raises(ValueError, match=message):
        sim.Scenario(PLAIN | ALL | change)
