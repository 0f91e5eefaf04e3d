# SPDX-License-Identifier: GPL-3.0-or-later
"""The amplifier learner alone, and its promise to allocate nothing."""

import numpy as np
import pytest
from gnuradio import declip

from support import reference, signals
from support.allocations import counts_of

GRID, NOISE = signals.centred_grid(512, 200), 1e-4


def learn(parts, rng, amplifier, ibo_db=None):
    sent = signals.random_symbols(rng, GRID, declip.qam(64), 10)
    clipped = reference.Link(GRID, declip.soft_limiter(ibo_db or 60)).distort(sent)
    amplified, channel = reference.Link(GRID, amplifier).distort(clipped), signals.noise(rng, 200)
    received = amplified * channel + signals.noise(rng, sent.shape, NOISE)
    return sent, amplified, parts.learn(GRID, ibo_db, sent, received, channel, NOISE)


@pytest.mark.parametrize("ibo_db", [None, 3.0], ids=["alone", "behind a clipper"])
@pytest.mark.parametrize("name", ["rapp", "table"])
def test_it_finds_the_curve_and_its_phase(name, ibo_db, parts, rng):
    truth = signals.AMPLIFIERS[name]
    sent, amplified, (table, gain, modelled) = learn(parts, rng, truth, ibo_db)
    inputs = np.linspace(0.3, 1.4, 12).astype(np.complex64)
    # The table has a corner at 1.2, which lies between two of the learner's levels.
    np.testing.assert_allclose(table(inputs), reference.amplify(truth, inputs), atol=0.02)
    assert signals.error_db(modelled, amplified) < -47
    # The Bussgang gain of these 2,000 values is within about 0.5% of the ensemble's.
    assert gain == pytest.approx(np.vdot(sent, amplified) / np.vdot(sent, sent), abs=0.015)


def test_the_table_that_users_get_is_the_curve_that_the_receiver_runs(parts, rng):
    sent, _, (table, _, modelled) = learn(parts, rng, signals.AMPLIFIERS["table"])
    assert signals.error_db(modelled, declip.kernel.clip_filter(GRID, table).process(sent)) < -75


def test_a_linear_amplifier_teaches_nothing(parts, rng):
    assert learn(parts, rng, declip.soft_limiter(60))[2] is None


def test_learning_allocates_nothing(allocation_spy):
    counts = counts_of("count_learning_allocations", allocation_spy)
    assert counts.pop("making a receiver") > 0
    assert counts == dict.fromkeys(["cnc", "ep", "coded", "clipped"], 0)
