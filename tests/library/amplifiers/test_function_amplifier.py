# SPDX-License-Identifier: GPL-3.0-or-later
"""A Python function as an amplifier model."""

import itertools
import pickle

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import reference
from support.signals import centred_grid, error_db, noise, random_symbols

GRID, QAM = centred_grid(512, 256), declip.qam(16)


def rapp(x):
    return x / (1 + (abs(x) / 1.4) ** 4) ** 0.25


def rapp_with_phase(x):
    return rapp(x) * np.exp(0.15j * abs(x) ** 2 / (2 + abs(x) ** 2) + 2j)


def limit_in_place(x):
    peaks = abs(x) > 1.2
    x[peaks] *= 1.2 / abs(x[peaks])
    return x


FUNCTIONS = {
    "limiter": lambda x: reference.limit(x, 1.3),
    "deep limiter": lambda x: reference.limit(x, 0.01),
    "rapp with AM/PM": rapp_with_phase,
    "saleh": lambda x: reference.amplify(declip.saleh(6), x),
    "polynomial": lambda x: x * (1 - (0.06 - 0.01j) * abs(x) ** 2 + 0.002 * abs(x) ** 4),
    "folding cubic": lambda x: x - 0.1 * x * abs(x) ** 2,
    "tanh, with 0/0 at zero": lambda x: np.tanh(abs(x)) * x / abs(x),
    "expanding": lambda x: 30 * x * (1 + 0.2 * abs(x)),
    "dead zone": lambda x: x - reference.limit(x, 0.2),
    "in place": limit_in_place,
    "list": lambda x: [rapp(sample) for sample in x.tolist()],
    "single precision": declip.rapp(3.0, 2.5, gain=1e-3j),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_model_follows_the_function_on_ofdm_and_on_large_peaks(name, rng):
    function = FUNCTIONS[name]
    model = declip.function_amplifier(function)
    link = reference.Link(GRID, model)
    samples = link.to_time(random_symbols(rng, GRID, QAM, 40)).ravel()
    peaks = np.linspace(4, 8, 200) * np.exp(2j * np.pi * rng.random(200))
    for signal in (samples, peaks):
        assert error_db(model(signal), function(signal.copy())) < -80


@pytest.mark.parametrize("name", ["limiter", "rapp with AM/PM", "polynomial", "expanding"])
def test_a_smooth_or_a_level_curve_holds_up_to_36_db(name):
    peaks = 1j * np.linspace(8, 64, 500)
    assert error_db(declip.function_amplifier(FUNCTIONS[name])(peaks), FUNCTIONS[name](peaks)) < -80


def test_the_table_ends_where_the_function_does():
    def arc(x):
        return x * np.sqrt(1 - abs(x) ** 2 / 400)

    assert declip.function_amplifier(arc).input_amplitudes[-1] == 16
    short = declip.function_amplifier(lambda x: arc(5 * x), max_amplitude=2)
    assert short([1, 2, 7]) == pytest.approx(arc(np.array([5, 10, 10])), rel=1e-5)


def test_the_model_is_pickled_and_saved_without_the_function(tmp_path, rng):
    model, samples = declip.function_amplifier(lambda x: rapp_with_phase(x)), noise(rng, 1000)
    declip.save_amplifier(model, tmp_path / "model.json")
    for copy in (pickle.loads(pickle.dumps(model)), declip.load_amplifier(tmp_path / "model.json")):
        assert np.array_equal(copy(samples), model(samples))


def broken(x):
    gain = {}
    return x * gain["linear"]


COUNTER = itertools.count(1)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (3.0, "function is 3.0; it must be a function"),
        (lambda x: x + 0.001 * np.roll(x, 1), "has memory"),
        (lambda x: np.convolve(x, [1, 0.1], "same"), "has memory"),
        (lambda x: rapp(x / np.sqrt(np.mean(abs(x) ** 2))), "division by the signal's power"),
        (lambda x: np.clip(x.real, -3, 3) + 1j * np.clip(x.imag, -3, 3), "depends on the phase"),
        (lambda x: x + 0.001 * x.conj(), "depends on the phase"),
        (abs, "depends on the phase"),
        (lambda x: x[1:], r"returned the shape \(1023,\); it must be \(1024,\)"),
        (lambda x: 1.0, r"returned the shape \(\)"),
        (lambda x: None, "returned None"),
        (lambda x: x * np.sqrt(4 - abs(x) ** 2), "NaN or infinity for an input of amplitude 2"),
        (lambda x: x + 0.01, "amplitude 0.01 at or next to an input of zero"),
        (lambda x: x / abs(x), "amplitude 1 at or next to an input of zero"),
        (lambda x: 0 * x, "only zeros"),
        (
            broken,
            rf"KeyError: 'linear' \(.*amplifier.py, line {broken.__code__.co_firstlineno + 2}",
        ),
        (lambda x: x + 1e-3 * np.random.default_rng().normal(size=x.shape), "is random"),
        (lambda x: x * next(COUNTER), "keeps a state"),
        (lambda x: x * np.exp(3000j * abs(x)), "too abruptly"),
    ],
)
def test_what_a_table_cannot_hold_is_refused_with_the_cause(function, message):
    with pytest.raises(ValueError, match=message):
        declip.function_amplifier(function)


def test_a_step_in_the_curve_gets_a_warning():
    with pytest.warns(UserWarning, match="whose error is -[45]"):
        declip.function_amplifier(lambda x: np.where(abs(x) < 1.1, x, 0.7 * x))


@pytest.mark.parametrize("receiver", [kernel.cnc_receiver, kernel.dar_receiver, kernel.ep_receiver])
@pytest.mark.parametrize("exact", [declip.soft_limiter(2.0), declip.rapp(4.0, 3.0, gain=2j)])
def test_a_receiver_gives_what_it_gives_with_the_closed_form(receiver, exact, rng):
    model = declip.function_amplifier(lambda x: reference.amplify(exact, x))
    sent = random_symbols(rng, GRID, QAM, 8)
    received = reference.Link(GRID, exact).distort(sent) + noise(rng, sent.shape, 1e-3)
    found, expected = (receiver(GRID, QAM, each).process(received) for each in (model, exact))
    assert error_db(found, expected) < -60


def test_dar_takes_a_saturating_curve_with_am_pm(rng):
    model = declip.function_amplifier(
        lambda x: reference.limit(x, 1.3) * np.exp(2j + 0.1j * np.tanh(abs(x)))
    )
    sent = random_symbols(rng, GRID, QAM, 20)
    received = reference.Link(GRID, model).distort(sent)
    before, after = kernel.dar_receiver(GRID, QAM, model).trace(received, [0, 8])
    assert error_db(after, sent) < error_db(before, sent) - 2


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (FUNCTIONS["saleh"], "its output falls"),
        (FUNCTIONS["expanding"], "its output is still rising"),
        (lambda x: reference.limit(x * abs(x), 2), "its gain rises"),
    ],
)
def test_dar_says_why_a_curve_does_not_suit_it(function, reason):
    model = declip.function_amplifier(function)
    with pytest.raises(ValueError, match=f"no saturation level, since {reason}"):
        declip.dar_receiver_vcvc(GRID, QAM, model)
    with pytest.raises(ValueError, match=reason):
        declip.burst_link(GRID, QAM, 16, method="dar", amplifier=model)
