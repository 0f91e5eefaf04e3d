# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst receiver with a model that does not fit is no worse than with no cancellation."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import air
from support.faults import CODED

CLIPPED = air.example_link()
LINEAR = CLIPPED.replace(ibo_db=None)


def frames(rng, link, count=6):
    return air.bursts(link, [rng.bytes(3000) for _ in range(count)])


def received(link, samples):
    return kernel.burst_demodulator(link).process(samples)


def worst_evm_db(found):
    return max(burst.evm_after_db for burst in found)


@pytest.mark.parametrize(
    "changes",
    [
        {"amplifier": declip.rapp(3, 2)},
        {"amplifier": declip.rapp(3, 2), "method": "ep"},
        {"ibo_db": 1.0, "method": "dar"},
        {"ibo_db": 1.0, "amplifier": "learn"},
    ],
    ids=["cnc", "ep", "dar", "learn"],
)
def test_a_stale_model_is_given_up_from_the_first_packet_on(changes, rng):
    samples = air.through_air(rng, LINEAR, frames(rng, LINEAR), 32)
    found = received(LINEAR.replace(**changes), samples)
    assert [(burst.crc_ok, burst.fell_back) for burst in found] == [(True, True)] * 6
    assert min(burst.misfit_db for burst in found) > 6
    plain = received(LINEAR.replace(method="none"), samples)
    assert worst_evm_db(found) < worst_evm_db(plain) + 0.1


def test_the_clipper_is_still_cancelled_when_only_the_amplifier_is_stale(rng):
    samples = air.through_air(rng, CLIPPED, frames(rng, CLIPPED), 32)
    assert air.delivered(CLIPPED.replace(method="none"), samples) == []
    found = received(CLIPPED.replace(amplifier=declip.rapp(2, 2)), samples)
    assert [(burst.crc_ok, burst.fell_back) for burst in found] == [(True, True)] * 6


@pytest.mark.parametrize("link", [CLIPPED, CODED], ids=["uncoded", "coded"])
def test_the_model_is_taken_up_again_as_soon_as_it_fits(link, rng):
    parts = [frames(rng, each, 3) for each in (link, link.replace(ibo_db=None), link)]
    samples = np.concatenate([air.through_air(rng, CLIPPED, part, 32) for part in parts])
    found = received(link, samples)
    assert [burst.crc_ok for burst in found] == [True] * 9
    assert [burst.fell_back for burst in found] == [False] * 3 + [True] * 3 + [False] * 3
    assert max(burst.misfit_db for burst in found if not burst.fell_back) < 2


@pytest.mark.parametrize("snr_db", [8, 15, 32])
def test_a_right_model_is_kept_however_strong_the_noise(snr_db, rng):
    found = received(CLIPPED, air.rough_air(rng, CLIPPED, frames(rng, CLIPPED, 12), snr_db))
    assert [burst.fell_back for burst in found] == [False] * 12


@pytest.mark.parametrize("snr_db", [30, 63, 90])
def test_learning_costs_a_linear_link_nothing(snr_db, rng):
    samples = air.through_air(rng, LINEAR, frames(rng, LINEAR), snr_db)
    found = received(LINEAR.replace(amplifier="learn"), samples)
    plain = received(LINEAR.replace(method="none"), samples)
    assert worst_evm_db(found) < worst_evm_db(plain) + 0.2
    assert not any(burst.fell_back for burst in found)
